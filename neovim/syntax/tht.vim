" Highlighting for THT. Indentation reads the words Comment, String and Multiline in these groups' names.

if exists('b:current_syntax')
  finish
endif

syntax match thtFunction /\<\l\w*\ze(/
" These are matches, not keywords, since after a dot each is a plain name.
syntax match thtKeyword /\v\.@1<!<(fun|fn|tem|tm|class|fields|public|return|break|continue|try|catch|finally)>|\>\>/
syntax match thtConditional /\v\.@1<!<(if|else|match|default)>/
syntax match thtRepeat /\v\.@1<!<(foreach|as|loop)>/
syntax match thtConstant /\v\.@1<!<(true|false|null|pending)>|\@\@?/
syntax match thtVariable /\$\h\w*/
syntax match thtType /\<\u\w*/
syntax match thtNumber /\v<(0[xb][0-9a-fA-F_]+|\d[0-9_]*(\.\d+)?)/
syntax match thtStringEscape /\\[`'nt\\]\|`/ contained
syntax region thtString start=/\l*'/ end=/'\|$/ contains=thtStringEscape
syntax region thtMultilineString start=/\l*'''\s*$/ end=/^\s*'''/ contains=thtStringEscape
syntax region thtMultilineString start=/\.\@1<!\<q\[/ end=/]/
syntax match thtComment "//.*" contains=@Spell
syntax region thtMultilineComment start="/\*" end="\*/" contains=thtMultilineComment,@Spell
syntax cluster thtCode contains=thtFunction,thtKeyword,thtConditional,thtRepeat,thtConstant,thtVariable,thtType,thtNumber,thtString,thtComment

" A template ends at the first brace that is indented no deeper than its header.
syntax region thtMultilineTemplate start="\v^\z(\s*)%(public )?te?m \w+.*\{\s*%(//.*)?$" end=/\v^%(\z1\s)@!\s*\}/ keepend
      \ contains=thtHeader,thtTemplateString
syntax match thtHeader /^\s*\%(public \)\?te\?m .*/ contained contains=@thtCode
syntax match thtTemplateString /\v^%(\s*%(%(public )?te?m |\}$))@!.+/ contained contains=thtHole
syntax region thtHole matchgroup=thtDelimiter start=/\\\@1<!{{/ end=/}}\|$/ contained contains=@thtCode
syntax region thtHole matchgroup=thtDelimiter start=/^\s*--- / end=/$/ contained contains=@thtCode
syntax match thtComment /\%^#!.*/
syntax sync minlines=300

highlight default link thtFunction Function
highlight default link thtKeyword Keyword
highlight default link thtConditional Conditional
highlight default link thtRepeat Repeat
highlight default link thtConstant Constant
highlight default link thtVariable Identifier
highlight default link thtType Type
highlight default link thtNumber Number
highlight default link thtStringEscape SpecialChar
highlight default link thtString String
highlight default link thtMultilineString String
highlight default link thtTemplateString String
highlight default link thtDelimiter Special
highlight default link thtComment Comment
highlight default link thtMultilineComment Comment

let b:current_syntax = 'tht'
