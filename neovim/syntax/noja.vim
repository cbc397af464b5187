" Highlighting for Noja. Indentation reads the words Comment, String and Multiline in these groups' names.

if exists('b:current_syntax')
  finish
endif

syntax keyword nojaKeyword fun return break
syntax keyword nojaConditional if else
syntax keyword nojaRepeat while do
syntax keyword nojaOperator and or not
syntax keyword nojaConstant true false none
syntax keyword nojaType Type None bool int float String List Map Buffer File Directory any Numeric Callable Collection
syntax match nojaFunction /\<\h\w*\ze\s*(/
syntax match nojaNumber /\<\d\+\%(\.\d\+\)\?/
syntax match nojaStringEscape /\\[ntr\\'"]/ contained
syntax region nojaMultilineString start=/\z(["']\)/ end=/\z1/ contains=nojaStringEscape
syntax match nojaComment /#.*/ contains=@Spell
syntax sync minlines=300

highlight default link nojaKeyword Keyword
highlight default link nojaConditional Conditional
highlight default link nojaRepeat Repeat
highlight default link nojaOperator Keyword
highlight default link nojaConstant Constant
highlight default link nojaType Type
highlight default link nojaFunction Function
highlight default link nojaNumber Number
highlight default link nojaStringEscape SpecialChar
highlight default link nojaMultilineString String
highlight default link nojaComment Comment

let b:current_syntax = 'noja'
