if exists('b:current_syntax')
  finish
endif

" JSON again, with other keys that say what a node is.
runtime! syntax/kenpali-json.vim
syntax clear kenpaliJsonTag
syntax match kenpaliJsonTag /\%("\%(kind\|lang\)"\s*:\s*\)\@16<="\w*"/

let b:current_syntax = 'crlf'
