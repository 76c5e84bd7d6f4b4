if exists('b:current_syntax')
  finish
endif

syntax keyword ejsonKeyword define func if call range access map format and or not
syntax keyword ejsonBoolean true false
syntax keyword ejsonNull null
syntax match ejsonOperator /[-+*/%^|&<>=!]/
syntax match ejsonNumber /\<\%(0[xX]\x\+\|\d\+\%(\.\d\+\)\?\%([eE][+-]\?\d\+\)\?\)/
syntax region ejsonString start=/"/ skip=/\\./ end=/"\|$/ contains=ejsonEscape
syntax match ejsonKeyString /"\%([^"\\]\|\\.\)*"\ze\s*:/
syntax match ejsonEscape /\\\%(["\\/bfnrt]\|u\x\{4}\)/ contained
syntax match ejsonComment /#.*/ contains=@Spell

highlight default link ejsonKeyword Keyword
highlight default link ejsonBoolean Boolean
highlight default link ejsonNull Constant
highlight default link ejsonOperator Operator
highlight default link ejsonNumber Number
highlight default link ejsonString String
highlight default link ejsonKeyString Identifier
highlight default link ejsonEscape SpecialChar
highlight default link ejsonComment Comment

let b:current_syntax = 'ejson'
