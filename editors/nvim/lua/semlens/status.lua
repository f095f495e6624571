-- The state of each production, as signs and as a line of text.
local options = require("semlens.options")

local M = {}

local namespace = vim.api.nvim_create_namespace("semlens.signs")

-- Where productions share a line, the sign with the highest priority shows. A diagnostic's sign has 10 or more.
local SIGNS = {
  agrees = { text = "✓", group = "SemlensAgrees", link = "DiagnosticOk", priority = 21 },
  learned = { text = "●", group = "SemlensLearned", link = "DiagnosticInfo", priority = 22 },
  stale = { text = "○", group = "SemlensStale", link = "Comment", priority = 23 },
  queued = { text = "·", group = "SemlensQueued", link = "Comment", priority = 24 },
  running = { text = "…", group = "SemlensRunning", link = "DiagnosticInfo", priority = 25 },
  unsolved = { text = "?", group = "SemlensUnsolved", link = "DiagnosticWarn", priority = 26 },
  mismatch = { text = "✗", group = "SemlensMismatch", link = "DiagnosticError", priority = 27 },
  failing = { text = "!", group = "SemlensFailing", link = "DiagnosticError", priority = 28 },
}
for _, sign in pairs(SIGNS) do
  vim.api.nvim_set_hl(0, sign.group, { link = sign.link, default = true })
end

local FAILING = "failing in the interpreter"
local INTERPRETER_NOTES = { none = "no interpreter", untrusted = "not trusted", broken = "interpreter broken" }

local reports = {} -- the latest semlens/status of each buffer

local function place_signs(client, buffer, report)
  if report.version ~= vim.lsp.util.buf_versions[buffer] then
    -- The ranges are those of an older text, so ask for today's.
    client:request("semlens/semantics", { textDocument = { uri = report.uri } }, function(_, semantics)
      if semantics and reports[buffer] then
        place_signs(client, buffer, semantics)
      end
    end, buffer)
    return
  end
  vim.api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
  for _, production in ipairs(report.productions) do
    local sign = SIGNS[production.detail] or SIGNS[production.state]
    if sign then
      vim.api.nvim_buf_set_extmark(buffer, namespace, production.range.start.line, 0, {
        sign_text = sign.text,
        sign_hl_group = sign.group,
        priority = sign.priority,
        strict = false,
      })
    end
  end
end

local function announce(buffer)
  vim.cmd("redrawstatus!")
  vim.api.nvim_exec_autocmds("User", { pattern = "SemlensStatus", modeline = false, data = { buffer = buffer } })
end

function M.update(client, report)
  local buffer = vim.uri_to_bufnr(report.uri)
  if not (client and client.attached_buffers[buffer]) then
    return
  end
  reports[buffer] = report
  if options.current.signs then
    place_signs(client, buffer, report)
  end
  announce(buffer)
end

function M.clear(buffer)
  reports[buffer] = nil
  vim.api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
  announce(buffer)
end

function M.busy(buffer)
  return reports[buffer] ~= nil and not reports[buffer].done
end

--- The SemGuS buffer that a buffer stands for: itself, or the last used one whose interpreter it may be part of.
---@return integer?
function M.subject(buffer)
  if vim.bo[buffer].filetype == "semgus" then
    return buffer
  end
  local path = vim.bo[buffer].buftype == "" and vim.api.nvim_buf_get_name(buffer) or ""
  local function holds_it(folder)
    return vim.startswith(path, vim.fs.joinpath(vim.uri_to_fname(folder), ""))
  end
  local function last_used(other)
    return vim.fn.getbufinfo(other)[1].lastused
  end
  local best
  for other, report in pairs(reports) do
    if vim.iter(report.interpreterFolders or {}):any(holds_it) and (not best or last_used(other) > last_used(best)) then
      best = other
    end
  end
  return best
end

function M.text(buffer)
  local report = reports[buffer]
  if not report or report.total == 0 then
    return ""
  end
  local counts = vim.defaulttable(function()
    return 0
  end)
  for _, production in ipairs(report.productions) do
    local kind = production.detail == "failing" and FAILING or production.state
    counts[kind] = counts[kind] + 1
  end
  local parts = { ("%d/%d rules"):format(counts.learned + counts.agrees, report.total) }
  for _, state in ipairs({ "mismatch", FAILING, "unsolved", "stale" }) do
    parts[#parts + 1] = counts[state] > 0 and ("%d %s"):format(counts[state], state) or nil
  end
  parts[#parts + 1] = INTERPRETER_NOTES[report.interpreter]
  return table.concat(parts, ", ") .. (report.done and "" or " …")
end

return M
