-- From a `synth-fun` to its written solution, by the code lens.
local editor = require("editor")

editor.answer_menus(editor.is_yes)
local folder = editor.open_example("imp")

local function shows(text)
  editor.wait(text .. " on screen", function()
    return editor.screen():find(text, 1, true)
  end)
end

local function run_lens(title)
  assert(vim.fn.search("(synth-fun") > 0)
  vim.cmd("normal! zz")
  shows(title)
  vim.cmd.normal("grx")
end

editor.step("the lens starts a search that never ends, and cancels it", function()
  editor.wait_for_status("22/22 rules")
  -- No term meets both examples, and there is no end to the terms.
  vim.fn.append("$", { "(synth-fun f () E)", "(constraint (E.Sem f 3 5 8))", "(constraint (E.Sem f 3 5 9))" })
  run_lens("Solve f")
  run_lens("Solving f… Cancel")
  shows("Solve f")
end)

editor.step("the lens solves, and writes the answer", function()
  vim.fn.setline("$", "(constraint (E.Sem f 20 7 27))")
  run_lens("Solve f")
  run_lens("Write ($+ $x $y) as the :solution of f (meets each example)")
  shows("(set-info :solution ((f ($+ $x $y))))")
  vim.cmd("silent write")
end)

editor.step("the solution fails once the interpreter has changed", function()
  editor.replace_in_file(folder .. "/imp.py", ") + evaluate(", ") * evaluate(")
  editor.contains(editor.diagnostic("mismatch").message, "the solution for f fails 2 of its 2 constraints")
end)
