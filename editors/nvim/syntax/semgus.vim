if exists('b:current_syntax')
  finish
endif

syntax iskeyword @,48-57,_,~,!,@-@,$,%,&,*,-,+,=,<,>,.,?,/,94

syntax keyword semgusCommand assert check-sat check-synth constraint declare-const declare-datatype declare-datatypes
syntax keyword semgusCommand declare-fun declare-sort declare-term-types declare-var define-fun define-fun-rec
syntax keyword semgusCommand define-funs-rec define-sort set-info set-logic set-option synth-fun
syntax keyword semgusBinder ! _ as exists forall let match
syntax keyword semgusSort Array BitVec Bool Int RegLan String
syntax keyword semgusBoolean true false
syntax keyword semgusOperator and or not xor => ite = distinct + - * div mod abs < <= > >= select store concat extract
syntax match semgusOperator /\<\%(str\|re\)\.\k\+/
syntax match semgusOperator /\<bv\a\+\>/
syntax match semgusProduction /\<\$\k*/
syntax match semgusAttribute /:\k\+/
syntax match semgusNumber /\<\d\+\%(\.\d\+\)\=\>\|#x\x\+\|#b[01]\+/
syntax region semgusString start=/"/ skip=/""/ end=/"/
syntax region semgusQuotedSymbol start=/|/ end=/|/
syntax match semgusComment /;.*/ contains=@Spell
syntax region semgusComment start=/#|/ end=/|#/ contains=@Spell
syntax sync minlines=200

highlight default link semgusCommand Keyword
highlight default link semgusBinder Statement
highlight default link semgusSort Type
highlight default link semgusBoolean Boolean
highlight default link semgusOperator Operator
highlight default link semgusProduction Function
highlight default link semgusAttribute PreProc
highlight default link semgusNumber Number
highlight default link semgusString String
highlight default link semgusQuotedSymbol Identifier
highlight default link semgusComment Comment

let b:current_syntax = 'semgus'
