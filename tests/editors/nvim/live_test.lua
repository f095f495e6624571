-- Working on an interpreter with its grammar open.
local editor = require("editor")

local prompts = editor.answer_menus(editor.is_yes)
local interpreter = editor.open_example("imp") .. "/imp.py"
editor.wait_for_status("22/22 rules")

local function wait_for_sign(production, sign)
  editor.wait(sign .. " beside " .. production, function()
    return editor.signs()[production] == sign
  end)
end

editor.step("a code action accepts one rule", function()
  editor.answer_menus(function(title)
    return title:find("^Accept") and title:find("$+", 1, true)
  end)
  editor.go_to("$+")
  vim.lsp.buf.code_action()
  editor.wait("the rule", function()
    return editor.text():find("(= r (+ a b))", 1, true)
  end)
  editor.equal(select(2, editor.text():gsub("exists", "")), 1)
  vim.cmd("silent write")
  wait_for_sign("$+", "✓")
  editor.wait_for_status("22/22 rules")
end)

editor.step("changing one operator in the interpreter changes that one hint, and the view", function()
  vim.cmd("Semlens show")
  editor.go_to("$-")
  editor.hover() -- a round trip, after which the hints of the last run have arrived
  local expected = editor.hints()
  editor.equal(expected["$-"], "r = a - b")
  expected["$-"] = "r = a * b"
  editor.replace_in_file(interpreter, ") - evaluate(", ") * evaluate(")
  editor.wait("the new hint", function()
    return vim.deep_equal(editor.hints(), expected)
  end)
  local view = vim.fn.winbufnr(2)
  editor.wait("the new rule in the view", function()
    return editor.text(view):find("a * b", 1, true)
  end)
  vim.cmd("silent only")
end)

editor.step("a written rule that no longer holds is a mismatch", function()
  editor.replace_in_file(interpreter, ") + evaluate(", ") - evaluate(")
  editor.contains(editor.diagnostic("mismatch").message, "$+")
  wait_for_sign("$+", "✗")
  editor.wait_for_status("21/22 rules, 1 mismatch")
end)

editor.step("a restart remembers the trust, and untrust withdraws it", function()
  prompts = editor.answer_menus(editor.is_yes)
  vim.cmd("Semlens restart")
  editor.equal(editor.signs(), {})
  editor.wait_for_status("21/22 rules, 1 mismatch")
  editor.equal(prompts, {})
  vim.cmd("Semlens untrust")
  editor.wait("not trusted", function()
    return require("semlens").status():find("not trusted")
  end)
  vim.cmd("Semlens learn")
  editor.wait_for_status("21/22 rules, 1 mismatch")
  editor.equal(#prompts, 1)
end)

editor.step("RegEx gets the diagnostic on its diagonal", function()
  editor.open_example("regex")
  local message = editor.diagnostic("equal-outputs").message
  for _, output in ipairs({ "X_0_0", "X_1_1", "X_2_2" }) do
    editor.contains(message, output)
  end
end)
