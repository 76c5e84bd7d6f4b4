if exists('b:current_syntax')
  finish
endif

" Where two items start at one place, the later one wins.
syntax match kenpaliOperator /=>\?\|[|@$*]/
syntax match kenpaliNumber /-\?\<\d\+\%(\.\d\+\)\?\%([eE][+-]\?\d\+\)\?/
syntax match kenpaliFunction /\<\a\w*\ze\%((\|\s*=\s*\%([$|]\|([^()]*)\s*=>\)\)/
syntax match kenpaliFunction /\%(| \?\|\/\)\@2<=\a\w*\>\.\@!/
syntax match kenpaliType /\<\u\w*/
syntax match kenpaliControl /\.\@1<!\<\%(ifs\?\|butIf\|switch\|try\|catch\|throw\)\>\%(\s*=\)\@!/
syntax match kenpaliProperty /\.\@1<=\a\w*\>(\@!\|\<\a\w*\ze\s*:/
syntax match kenpaliModule /\<\a\w*\ze\/\/\@!/
syntax keyword kenpaliBoolean true false
syntax keyword kenpaliNull null

syntax region kenpaliString start=/"/ skip=/\\./ end=/"\|$/ contains=kenpaliEscape,kenpaliBadEscape
syntax match kenpaliBadEscape /\\./ contained
syntax match kenpaliEscape /\\\%(["\\/bfnrt]\|u\x\{4}\|u{\x\{1,6}}\)/ contained
syntax region kenpaliRawString start=/`/ end=/`/

syntax match kenpaliComment /\/\/.*/ contains=kenpaliDirective,@Spell
syntax match kenpaliDirective /\%(\/\/\s*\)\@8<=\%(example\|arguments\|kenpali-ignore\|kenpali-fmt\):/ contained
syntax match kenpaliDirective /\%(\/\/\s*\)\@8<=input:\ze.*\.\%([jJ][sS][oO][nN][lL]\?\|ndjson\|geojson\)\s*$/ contained

" An example is code. It goes on over indented comments, unless its first line has a whole result.
syntax cluster kenpaliCode contains=kenpaliOperator,kenpaliNumber,kenpaliFunction,kenpaliType,kenpaliControl,kenpaliProperty,kenpaliModule,kenpaliBoolean,kenpaliNull,kenpaliString,kenpaliRawString
syntax region kenpaliExample start=/^\s*\/\/\s*example:/ skip=/\n\s*\/\/   / end=/$/ keepend contains=@kenpaliCode,kenpaliMargin
syntax match kenpaliExample /^\s*\/\/\s*example:.*\%(>>\|!!\).*[0-9A-Za-z"`)\]}]\s*$/ keepend contains=@kenpaliCode,kenpaliMargin
syntax match kenpaliMargin /^\s*\/\/\%(\s*example:\)\?/ contained contains=kenpaliDirective

" A raw string can be of any length, and its two ends look alike.
syntax sync fromstart

highlight default link kenpaliOperator Operator
highlight default link kenpaliNumber Number
highlight default link kenpaliFunction Function
highlight default link kenpaliType Type
highlight default link kenpaliControl Conditional
highlight default link kenpaliProperty Identifier
highlight default link kenpaliModule Include
highlight default link kenpaliBoolean Boolean
highlight default link kenpaliNull Constant
highlight default link kenpaliString String
highlight default link kenpaliRawString String
highlight default link kenpaliEscape SpecialChar
highlight default link kenpaliBadEscape Error
highlight default link kenpaliComment Comment
highlight default link kenpaliMargin Comment
highlight default link kenpaliDirective SpecialComment

let b:current_syntax = 'kenpali'
