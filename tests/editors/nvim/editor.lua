-- What a user does and sees in Neovim, for the tests.
local M = {}

local PATIENCE_MS = 120000

function M.step(name, body)
  body()
  io.stdout:write("  ok  ", name, "\n")
  io.stdout:flush()
end

function M.screen()
  vim.cmd("redraw!")
  local rows = {}
  for row = 1, vim.o.lines do
    local cells = {}
    for column = 1, vim.o.columns do
      cells[column] = vim.fn.screenstring(row, column)
    end
    rows[row] = table.concat(cells):gsub("%s+$", "")
  end
  return table.concat(rows, "\n")
end

function M.wait(what, condition)
  if not vim.wait(PATIENCE_MS, condition, 20) then
    error(("waited in vain for %s; the status is %q\n%s"):format(what, require("semlens").status(), M.screen()), 2)
  end
end

function M.wait_for_status(text)
  M.wait("the status " .. text, function()
    return require("semlens").status() == text
  end)
end

function M.equal(actual, expected)
  if not vim.deep_equal(actual, expected) then
    error(("expected %s, got %s"):format(vim.inspect(expected), vim.inspect(actual)), 2)
  end
end

function M.contains(text, part)
  if not text:find(part, 1, true) then
    error(("expected %q in:\n%s"):format(part, text), 2)
  end
end

M.messages = {}
vim.notify = function(message)
  table.insert(M.messages, message)
end

--- Answers every menu with the first item that `wanted` accepts, and returns the list of prompts so far.
function M.answer_menus(wanted)
  local prompts = {}
  local function choose(prompt, titles)
    table.insert(prompts, prompt)
    return (vim.iter(ipairs(titles)):find(function(_, title)
      return wanted(title)
    end))
  end
  vim.ui.select = function(items, options, done)
    local index = choose(options.prompt, vim.tbl_map(options.format_item or tostring, items))
    vim.schedule(function()
      done(items[index], index)
    end)
  end
  vim.fn.inputlist = function(lines)
    local items = vim.tbl_filter(function(line)
      return line:find("^%d+[.:] ")
    end, lines)
    return choose(table.concat(lines, "\n"), vim.tbl_map(function(item)
      return (item:gsub("^%d+[.:] ", ""))
    end, items)) or 0
  end
  return prompts
end

function M.is_yes(title)
  return title:find("^Run") ~= nil
end

--- Opens a copy of one of the examples, and returns the copy's folder.
function M.open_example(name)
  local folder = vim.fn.tempname() .. " with spaces"
  M.equal(vim.system({ "cp", "-RL", vim.env.ROOT .. "/grammars/" .. name, folder }):wait().code, 0)
  vim.cmd.edit(vim.fn.fnameescape(("%s/%s.sem"):format(folder, name)))
  return folder
end

--- Changes a file outside the editor, saving by rename.
function M.replace_in_file(path, old, new)
  local text, count = table.concat(vim.fn.readfile(path), "\n"):gsub(vim.pesc(old), new)
  M.equal(count, 1)
  vim.fn.writefile(vim.split(text, "\n"), path .. ".new")
  assert(os.rename(path .. ".new", path))
end

function M.text(buffer)
  return table.concat(vim.api.nvim_buf_get_lines(buffer or 0, 0, -1, false), "\n")
end

function M.go_to(production)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search([[\V(\zs]] .. production .. "\\[ )]", "W") > 0, "no " .. production)
end

local function production_on(line)
  return vim.fn.getline(line + 1):match("%(([^%s()]+)")
end

--- The label of each production's hint.
function M.hints()
  local labels = {}
  for _, item in ipairs(vim.lsp.inlay_hint.get({ bufnr = 0 })) do
    local label = item.inlay_hint.label
    labels[production_on(item.inlay_hint.position.line)] = type(label) == "string" and label or label[1].value
  end
  return labels
end

--- The sign beside each production.
function M.signs()
  local signs = {}
  local namespace = vim.api.nvim_create_namespace("semlens.signs")
  for _, mark in ipairs(vim.api.nvim_buf_get_extmarks(0, namespace, 0, -1, { details = true })) do
    signs[production_on(mark[2])] = vim.trim(mark[4].sign_text)
  end
  return signs
end

function M.hover()
  vim.cmd.normal("K")
  M.wait("a hover", function()
    return vim.b.lsp_floating_preview ~= nil and vim.api.nvim_win_is_valid(vim.b.lsp_floating_preview)
  end)
  local window = vim.b.lsp_floating_preview
  local text = M.text(vim.api.nvim_win_get_buf(window))
  vim.api.nvim_win_close(window, true)
  return text
end

function M.diagnostic(code)
  local found
  M.wait("a diagnostic " .. code, function()
    found = vim.iter(vim.diagnostic.get(0)):find(function(diagnostic)
      return diagnostic.code == code
    end)
    return found ~= nil
  end)
  return found
end

return M
