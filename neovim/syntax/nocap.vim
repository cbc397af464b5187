" Highlighting for noCap. Indentation reads the words Comment, String and Multiline in these groups' names.

if exists('b:current_syntax')
  finish
endif

syntax keyword nocapKeyword fr cook yeet pass bounce
syntax keyword nocapConditional vibe unless nvm
syntax keyword nocapRepeat stalk in onRepeat
syntax keyword nocapOperator is aint and or nah
syntax keyword nocapConstant noCap cap ghosted
syntax match nocapFunction /\<\h\w*\ze\s*(/
syntax match nocapNumber /\<\d\+\.\?\d*\|\.\d\+/
syntax region nocapMultilineString start=/"/ end=/"/
syntax match nocapComment "//.*" contains=@Spell
syntax region nocapMultilineComment start="/\*" end="\*/" contains=@Spell
syntax match nocapComment /\%^#!.*/
syntax sync minlines=300

highlight default link nocapKeyword Keyword
highlight default link nocapConditional Conditional
highlight default link nocapRepeat Repeat
highlight default link nocapOperator Keyword
highlight default link nocapConstant Constant
highlight default link nocapFunction Function
highlight default link nocapNumber Number
highlight default link nocapMultilineString String
highlight default link nocapComment Comment
highlight default link nocapMultilineComment Comment

let b:current_syntax = 'nocap'
