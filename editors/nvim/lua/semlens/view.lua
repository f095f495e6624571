-- A window beside the file with the whole semantics as inference rules.
local client = require("semlens.client")

local M = {}

local REFRESH_DELAY_MS = 50
local GAP = "    "
local DETAILS = { failing = "failing in the interpreter", testing = "under test", draft = "unsolved, with a draft" }

local width_of = vim.fn.strdisplaywidth

local function rows_of(premises, width)
  local rows = {}
  for _, premise in ipairs(premises) do
    if #rows > 0 and width_of(rows[#rows] .. GAP .. premise) <= width then
      rows[#rows] = rows[#rows] .. GAP .. premise
    else
      rows[#rows + 1] = premise
    end
  end
  return rows
end

local function lines_of(semantics, width)
  local lines = {}
  local function add(line)
    lines[#lines + 1] = line:gsub("%c", " ")
  end
  local function add_rule(inferences)
    for _, inference in ipairs(inferences) do
      local bar = width_of(inference.conclusion)
      add("")
      for _, row in ipairs(rows_of(inference.premises, width)) do
        bar = math.max(bar, width_of(row))
        add("  " .. row)
      end
      add("  " .. ("─"):rep(math.min(bar, width)))
      add("  " .. inference.conclusion)
    end
  end
  for _, production in ipairs(semantics.productions) do
    add(("%s %s (%s)"):format(production.relation, production.name, DETAILS[production.detail] or production.state))
    add_rule(production.inference)
    if production.proposal then
      add("")
      add("  " .. production.proposal.title .. ":")
      add_rule(production.proposal.inference)
    end
    for index, note in ipairs(production.notes or {}) do
      for line in vim.gsplit((index == 1 and "\n" or "") .. note, "\n") do
        add(line == "" and "" or "  " .. line)
      end
    end
    add("")
  end
  return lines
end

local function refresh(source, view)
  local server = vim.api.nvim_buf_is_loaded(source) and client.get(source)
  if not server then
    return
  end
  server:request("semlens/semantics", { textDocument = { uri = vim.uri_from_bufnr(source) } }, function(_, semantics)
    local window = vim.fn.win_findbuf(view)[1]
    if semantics and window then
      vim.bo[view].modifiable = true
      vim.api.nvim_buf_set_lines(view, 0, -1, false, lines_of(semantics, vim.api.nvim_win_get_width(window) - 3))
      vim.bo[view].modifiable = false
    end
  end, source)
end

function M.show(source)
  local name = "semlens://" .. vim.api.nvim_buf_get_name(source)
  if vim.fn.bufexists(name) == 1 then
    vim.api.nvim_buf_delete(vim.fn.bufadd(name), { force = true })
  end
  local view = vim.api.nvim_create_buf(false, true)
  vim.api.nvim_buf_set_name(view, name)
  vim.bo[view].bufhidden = "wipe"
  vim.bo[view].modeline = false
  local window = vim.api.nvim_open_win(view, false, { split = "right" })
  for option, value in pairs({ number = false, relativenumber = false, signcolumn = "no", breakindent = true }) do
    vim.wo[window][0][option] = value
  end
  vim.api.nvim_buf_call(view, function()
    vim.cmd([[syntax match Title /^\S.*/]])
  end)

  local pending = false
  local function refresh_soon()
    if not vim.api.nvim_buf_is_valid(view) then
      return true -- deletes the autocommand
    end
    if not pending then
      pending = true
      vim.defer_fn(function()
        pending = false
        refresh(source, view)
      end, REFRESH_DELAY_MS)
    end
  end
  vim.api.nvim_create_autocmd("User", { pattern = "SemlensStatus", callback = refresh_soon })
  vim.api.nvim_create_autocmd("TextChanged", { buffer = source, callback = refresh_soon })
  refresh(source, view)
end

return M
