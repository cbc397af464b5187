" Highlighting for Capa. Indentation reads the words Comment, String and Multiline in these groups' names.

if exists('b:current_syntax')
  finish
endif

syntax keyword capaKeyword fun let var const type trait impl capability import consume return break continue
syntax keyword capaConditional if then elif else match
syntax keyword capaRepeat while for in
syntax keyword capaOperator and or not
syntax keyword capaConstant true false self
syntax keyword capaType Self
syntax match capaFunction /\<[[:lower:]_]\k*\ze(/
syntax match capaKeyword /\v<(pub|linear|typestate|extern|component|borrow|as|from|uses)\ze (\k|["[])/
syntax match capaType /\<[[:upper:]]\k*/
syntax match capaAttribute /@\k\+/
syntax match capaNumber /\v<(0[xXoObB][0-9a-fA-F_]+|\d[0-9_]*(\.\d[0-9_]*)?([eE][+-]?\d+)?)/
syntax match capaStringEscape /\v\$\$|\\(u\{\x+\}|.)/ contained
syntax region capaHole matchgroup=capaDelimiter start=/\${/ end=/}\|$/ contained contains=@capaCode,capaBraces,capaHoleString
syntax region capaBraces start=/{/ end=/}\|$/ contained contains=@capaCode,capaBraces,capaHoleString
syntax region capaHoleString start=/\\"/ skip=/\\\\/ end=/\\"\|$/ contained
syntax region capaString start=/"/ end=/"\|$/ contains=capaStringEscape,capaHole
syntax region capaString start=/\<r"/ end=/"\|$/
syntax match capaString /\v'(\\u\{\x+\}|\\.|[^\\'])'/
syntax match capaComment "//.*" contains=@Spell
syntax region capaMultilineComment start="/\*" end="\*/" contains=capaMultilineComment,@Spell
syntax cluster capaCode contains=capaKeyword,capaConditional,capaOperator,capaConstant,capaFunction,capaType,capaNumber,capaString
syntax match capaComment /\%^#!.*/
syntax sync minlines=300

highlight default link capaKeyword Keyword
highlight default link capaConditional Conditional
highlight default link capaRepeat Repeat
highlight default link capaOperator Keyword
highlight default link capaConstant Constant
highlight default link capaFunction Function
highlight default link capaType Type
highlight default link capaAttribute PreProc
highlight default link capaNumber Number
highlight default link capaStringEscape SpecialChar
highlight default link capaDelimiter Special
highlight default link capaHoleString String
highlight default link capaString String
highlight default link capaComment Comment
highlight default link capaMultilineComment Comment

let b:current_syntax = 'capa'
