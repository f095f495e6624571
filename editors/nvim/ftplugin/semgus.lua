vim.bo.commentstring = ";; %s"
vim.bo.comments = ":;;;,:;;,:;,sr:#|,mb:|,ex:|#"
-- The characters of an SMT-LIB symbol, so that `$+` and `E.Sem` are words.
vim.bo.iskeyword = "@,48-57,_,~,!,@-@,$,%,&,*,-,+,=,<,>,.,?,/,94"
vim.bo.expandtab = true
vim.bo.shiftwidth = 2
vim.bo.lisp = true
vim.bo.lispwords = "declare-term-types,declare-datatypes,define-fun,define-funs-rec,exists,forall,let,match,synth-fun"

vim.b.undo_ftplugin = "setlocal commentstring< comments< iskeyword< expandtab< shiftwidth< lisp< lispwords<"
