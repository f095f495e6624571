-- The main job: open a grammar, see its rules, accept them.
local editor = require("editor")

local prompts = editor.answer_menus(editor.is_yes)
local file = editor.open_example("imp") .. "/imp.sem"

editor.step("asks before running the interpreter, then shows 22 hints", function()
  editor.wait_for_status("22/22 rules")
  editor.equal(#prompts, 1)
  editor.contains(prompts[1], "python3 imp.py")
  editor.wait("22 hints", function()
    return vim.tbl_count(editor.hints()) == 22
  end)
  editor.wait("the hint of $+ on screen", function()
    return editor.screen():find("● +%(%$%+ E E%) r = a %+ b\n")
  end)
end)

editor.step("the hover of $while has the inference rule, the SemGuS text and the evidence", function()
  editor.go_to("$while")
  local hover = editor.hover()
  editor.contains(hover, "───")
  editor.contains(hover, "(S.Sem t0 ")
  assert(hover:find("%d+ runs"), hover)
end)

editor.step("accepts all rules, and `semlens check` passes the saved file", function()
  vim.cmd("Semlens accept-all")
  editor.wait("the rules", function()
    return editor.text():find("exists")
  end)
  vim.cmd("silent write")
  local result = vim.system({ "semlens", "check", "--format", "json", file }):wait()
  editor.equal(vim.json.decode(result.stdout).diagnostics, {})
  editor.equal(result.code, 0)
  editor.wait("22 ticks", function()
    return vim.deep_equal(vim.tbl_values(editor.signs()), vim.fn["repeat"]({ "✓" }, 22))
  end)
end)
