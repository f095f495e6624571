-- Keeps Neovim's inlay hints current, in three cases where it would show old ones.
local M = {}

-- Neovim drops a reloaded buffer's hints only if this was loaded before the server attached. Else it draws them on the
-- new text, and fails on one past the end of its line.
local inlay_hint = require("vim.lsp.inlay_hint")

local drawn = {} -- the hints of each buffer, as text

--- Forgets which lines have their hints, and asks for them again.
local function renew(buffer)
  if vim.api.nvim_buf_is_loaded(buffer) and inlay_hint.is_enabled({ bufnr = buffer }) then
    inlay_hint.enable(true, { bufnr = buffer })
  end
end

local function fits(buffer, hint)
  local line = vim.api.nvim_buf_get_lines(buffer, hint.position.line, hint.position.line + 1, false)[1]
  return line ~= nil and hint.position.character <= #line
end

M.handlers = {
  -- Neovim's own handler passes over a buffer that has no window, and does not ask when it gets one.
  ["workspace/inlayHint/refresh"] = function(_, _, context)
    local client = vim.lsp.get_client_by_id(context.client_id)
    vim.iter(pairs(client and client.attached_buffers or {})):each(renew)
    return vim.NIL
  end,

  ["textDocument/inlayHint"] = function(failure, hints, context)
    local buffer = context.bufnr
    if failure or not vim.api.nvim_buf_is_loaded(buffer) then
      return
    end
    -- On a reload Neovim asks before it has sent the new text, and fails on a hint past the end of its line.
    hints = vim.tbl_filter(function(hint)
      return fits(buffer, hint)
    end, hints or {})
    -- It draws a line once for each version of the text, so hints that change without an edit would not show.
    local text = vim.inspect(hints)
    if text ~= drawn[buffer] then
      drawn[buffer] = text
      renew(buffer)
    end
    return vim.lsp.handlers["textDocument/inlayHint"](nil, hints, context)
  end,
}

function M.forget(buffer)
  drawn[buffer] = nil
end

return M
