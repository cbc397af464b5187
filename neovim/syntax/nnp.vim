" Highlighting for NULL ~ +. Indentation reads the words Comment, String and Multiline in these groups' names.

if exists('b:current_syntax')
  finish
endif

syntax keyword nnpConditional if
syntax keyword nnpRepeat loop
syntax keyword nnpOperator and or not
syntax keyword nnpConstant True False me
syntax match nnpFunction /\<\h\w*\ze\s\+<-/
syntax match nnpType /\<\h\w*\ze\s\+\~\s\+\%(<-\|->\)/
syntax match nnpKeyword /\<no\>\%(\s\+now\>\)\?\|->\|<-/
syntax match nnpInclude /\<octothorp\s\+import\>/ nextgroup=nnpPath skipwhite
syntax match nnpPath /[^ \t()"]\+/ contained
syntax match nnpNumber /-\?\<\d\+\%(\.\d\+\)\?/
syntax match nnpStringEscape /\\[nt"\\]/ contained
syntax region nnpString start=/"/ end=/"\|$/ contains=nnpStringEscape
syntax region nnpMultilineComment start=/(/ end=/)/ contains=@Spell
syntax match nnpComment /\%^#!.*/
syntax sync minlines=300

highlight default link nnpConditional Conditional
highlight default link nnpRepeat Repeat
highlight default link nnpOperator Keyword
highlight default link nnpConstant Constant
highlight default link nnpFunction Function
highlight default link nnpType Type
highlight default link nnpKeyword Keyword
highlight default link nnpInclude Include
highlight default link nnpPath String
highlight default link nnpNumber Number
highlight default link nnpStringEscape SpecialChar
highlight default link nnpString String
highlight default link nnpComment Comment
highlight default link nnpMultilineComment Comment

let b:current_syntax = 'nnp'
