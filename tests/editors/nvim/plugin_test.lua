-- The parts of the plugin that need no interpreter.
local editor = require("editor")

local function open(name, lines)
  local path = vim.fn.tempname() .. name
  vim.fn.writefile(lines, path)
  vim.cmd.edit(path)
end

editor.step(".sem is SemGuS, and .sl only by its content", function()
  open(".sl", { "define f(x) { return x; }" })
  editor.equal(vim.bo.filetype, "slang")
  open(".sl", { "; (declare-term-types", "(synth-fun f () Int)" })
  editor.equal(vim.bo.filetype, "slang")
  open(".sl", { ";; a comment", "(declare-term-types ((E 0)) ((($x))))" })
  editor.equal(vim.bo.filetype, "semgus")
  open(".sem", {})
  editor.equal(vim.bo.filetype, "semgus")
  editor.equal({ vim.bo.shiftwidth, vim.bo.expandtab }, { 2, true })
end)

editor.step("highlights without the server", function()
  local line = '(set-info :a "x "" ; y" |p ; q| $+ Int #xff (bvadd 12 x1)) #| b |# ; c'
  open(".sem", { line })
  local groups = {
    ["set-info"] = "Command", [":a"] = "Attribute", ["; y"] = "String", ["; q"] = "QuotedSymbol",
    ["$+"] = "Production", Int = "Sort", ["#xff"] = "Number", bvadd = "Operator", ["12"] = "Number",
    ["b |#"] = "Comment", ["; c"] = "Comment",
  }
  for text, group in pairs(groups) do
    editor.equal(vim.fn.synIDattr(vim.fn.synID(1, line:find(text, 1, true), 1), "name"), "semgus" .. group)
  end
  editor.equal(vim.fn.synID(1, line:find("1))", 1, true), 1), 0)
end)

editor.step("a no runs nothing, and static checks still work", function()
  local prompts = editor.answer_menus(function() end)
  local marker = vim.fn.tempname()
  open(".sem", {
    ('(set-info :interpreter ("touch" "%s"))'):format(marker),
    "(declare-term-types ((E 0)) ((($x))))",
    "(define-funs-rec ((E.Sem ((t E) (r Int)) Bool)) ((! (match t ()) :input () :output (r))))",
  })
  editor.wait("the question", function()
    return #prompts == 1
  end)
  editor.wait_for_status("0/1 rules, not trusted")
  vim.fn.append("$", "(constraint (= nobody 1)")
  editor.diagnostic("syntax")
  editor.equal(vim.fn.filereadable(marker), 0)
end)

editor.step(":Semlens completes its commands, and names them after a wrong one", function()
  editor.equal(vim.fn.getcompletion("Semlens l", "cmdline"), { "learn", "log" })
  vim.cmd("Semlens lern")
  editor.contains(editor.messages[#editor.messages], "accept-all, cancel, eval, learn")
  vim.cmd("Semlens log")
  editor.contains(vim.fn.bufname(), "lsp.log")
end)

editor.step("the help page opens, and its tags are current", function()
  vim.cmd("help :Semlens")
  editor.equal(vim.fn.expand("%:t"), "semlens.txt")
  local doc, copy = vim.fn.expand("%:p:h"), vim.fn.tempname()
  vim.fn.mkdir(copy)
  vim.uv.fs_copyfile(doc .. "/semlens.txt", copy .. "/semlens.txt")
  vim.cmd.helptags(copy)
  editor.equal(vim.fn.readfile(doc .. "/tags"), vim.fn.readfile(copy .. "/tags"))
end)

editor.step(":checkhealth finds the server", function()
  vim.cmd("silent checkhealth semlens")
  assert(editor.text():find("OK semlens %d"), editor.text())
  vim.cmd("silent bwipeout")
end)

editor.step("a missing server gets a message that says what to do", function()
  require("semlens").setup({ cmd = { vim.fn.tempname(), "lsp" } })
  editor.contains(editor.messages[#editor.messages], "cargo build --release")
  vim.cmd("silent checkhealth semlens")
  editor.contains(editor.text(), "ERROR cannot run")
end)
