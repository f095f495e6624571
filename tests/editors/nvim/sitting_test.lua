-- Leaving the file, and things that happen behind Neovim's back.
local editor = require("editor")

editor.answer_menus(editor.is_yes)
local folder = vim.fn.tempname()
editor.equal(vim.system({ "semlens", "init", folder }):wait().code, 0)
vim.cmd.edit(folder .. "/calc.sem")
editor.wait_for_status("8/8 rules")

local function wait_on_screen(text)
  editor.wait(text .. " on screen", function()
    return editor.screen():find(text, 1, true)
  end)
end

local function last_message_has(text)
  editor.wait("a message with " .. text, function()
    return (editor.messages[#editor.messages] or ""):find(text, 1, true)
  end)
end

editor.step("the status follows into the interpreter's source, and the new hint is there on return", function()
  wait_on_screen("($- E E) r = a - b")
  vim.cmd.edit(folder .. "/calc.py")
  editor.equal(require("semlens").status(), "8/8 rules")
  vim.cmd([[%s/) - number(/) * number(/ | silent write]])
  editor.wait("a run", function()
    return require("semlens").status() ~= "8/8 rules"
  end)
  editor.wait_for_status("8/8 rules")
  vim.cmd.buffer("calc.sem")
  wait_on_screen("($- E E) r = a * b\n")
end)

editor.step("a hover has no backslashes", function()
  editor.go_to("$-")
  local hover = editor.hover()
  editor.contains(hover, "Learned: ")
  assert(not hover:find("\\", 1, true), hover)
end)

editor.step(":Semlens eval runs a term", function()
  vim.cmd("Semlens eval ($- $x $y) x=6 y=7")
  last_message_has("r = 42")
end)

editor.step("a file that is replaced on disk and reloaded gets its hints without an error", function()
  vim.v.errmsg = ""
  -- Hints that have arrived and are not drawn yet are the ones that would land on the new text.
  vim.lsp.inlay_hint.enable(true, { bufnr = 0 })
  editor.wait("fresh hints", function()
    return #vim.lsp.inlay_hint.get({ bufnr = 0 }) > 0
  end)
  editor.replace_in_file(folder .. "/calc.sem", "(declare-term-types", "\n\n\n(declare-term-types")
  vim.uv.fs_utime(folder .. "/calc.sem", os.time() + 5, os.time() + 5)
  vim.cmd("silent checktime")
  editor.equal(vim.lsp.inlay_hint.get({ bufnr = 0 }), {})
  editor.screen()
  editor.wait("the hints in their places", function()
    return editor.screen():find("($- E E) r = a * b\n", 1, true) and require("semlens").status() == "8/8 rules"
  end)
  editor.equal(vim.v.errmsg, "")
  assert(not vim.fn.execute("messages"):find("Invalid"), vim.fn.execute("messages"))
end)

editor.step("a killed server is started again", function()
  local old = vim.lsp.get_clients({ name = "semlens" })[1].id
  for _, child in ipairs(vim.api.nvim_get_proc_children(vim.fn.getpid())) do
    if vim.api.nvim_get_proc(child).name == "semlens" then
      vim.uv.kill(child, "sigkill")
    end
  end
  editor.wait("a new server", function()
    local client = vim.lsp.get_clients({ name = "semlens", bufnr = 0 })[1]
    return client and client.id ~= old
  end)
  editor.wait_for_status("8/8 rules")
  wait_on_screen("($- E E) r = a * b\n")
end)

editor.step("a production that the interpreter lacks is not called unsolved, and the others stay current", function()
  editor.go_to("$-")
  vim.fn.append(".", "      ($neg E)")
  editor.wait_for_status("8/9 rules")
  vim.cmd("silent write")
  editor.wait_for_status("8/9 rules, 1 failing in the interpreter")
  editor.equal(editor.signs()["$neg"], "!")
  vim.cmd("silent undo | silent write")
  editor.wait_for_status("8/8 rules")
end)

editor.step("a production's actions are offered in its indentation", function()
  editor.answer_menus(function(title)
    return title:find("^Accept the rule for %$%+")
  end)
  editor.go_to("$+")
  vim.cmd("normal! 0")
  vim.lsp.buf.code_action()
  editor.wait("the rule", function()
    return editor.text():find("(= r (+ a b))", 1, true)
  end)
end)

editor.step(":Semlens replace-all mends a mismatch, whose hint has both rules", function()
  editor.replace_in_file(folder .. "/calc.py", ") + number(", ") - number(")
  wait_on_screen("($+ E E) r = a + b (mismatch) → r = a - b")
  editor.wait_for_status("7/8 rules, 1 mismatch")
  vim.cmd("Semlens replace-all")
  editor.wait_for_status("8/8 rules")
  editor.contains(editor.text(), "(= r (- a b))")
end)

editor.step("an unsolved production says what it depends on, and an action inserts its skeleton", function()
  require("semlens").setup({ settings = { ruleTimeout = 3 } })
  editor.wait_for_status("8/8 rules")
  editor.replace_in_file(folder .. "/calc.py", "return int(value)", "return hash((value, 1)) %% 1009")
  editor.wait_for_status("7/8 rules, 1 unsolved")
  editor.go_to("$lit")
  editor.contains(editor.hover(), "r depends on n (child 1)")
  editor.answer_menus(function(title)
    return title:find("^Insert a skeleton")
  end)
  vim.lsp.buf.code_action()
  editor.wait("the skeleton", function()
    return editor.text():find("(= r (todo_lit_r n))", 1, true)
  end)
end)
