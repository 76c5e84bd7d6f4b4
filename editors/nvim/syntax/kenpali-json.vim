if exists('b:current_syntax')
  finish
endif

syntax keyword kenpaliJsonBoolean true false
syntax keyword kenpaliJsonNull null
syntax match kenpaliJsonNumber /-\?\<\d\+\%(\.\d\+\)\?\%([eE][+-]\?\d\+\)\?/
syntax region kenpaliJsonString start=/"/ skip=/\\./ end=/"\|$/ contains=kenpaliJsonEscape
syntax match kenpaliJsonKeyString /"\%([^"\\]\|\\.\)*"\ze\s*:/
syntax match kenpaliJsonEscape /\\\%(["\\/bfnrt]\|u\x\{4}\)/ contained
syntax match kenpaliJsonTag /\%("type"\s*:\s*\)\@16<="\w*"/

highlight default link kenpaliJsonBoolean Boolean
highlight default link kenpaliJsonNull Constant
highlight default link kenpaliJsonNumber Number
highlight default link kenpaliJsonString String
highlight default link kenpaliJsonKeyString Identifier
highlight default link kenpaliJsonEscape SpecialChar
highlight default link kenpaliJsonTag Keyword

let b:current_syntax = 'kenpali-json'
