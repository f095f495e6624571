-- One language server for all SemGuS buffers.
local options = require("semlens.options")
local status = require("semlens.status")

local M = {}

local STOP_WAIT_MS = 2000

---@param buffer? integer
---@return vim.lsp.Client?
function M.get(buffer)
  return vim.lsp.get_clients({ name = "semlens", bufnr = buffer })[1]
end

local function on_attach(client, buffer)
  if options.current.hints then
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  end
  local group = vim.api.nvim_create_augroup("semlens.buffer." .. buffer, {})
  vim.api.nvim_create_autocmd("CursorMoved", {
    group = group,
    buffer = buffer,
    desc = "Have the production under the cursor learned first",
    callback = function()
      if status.busy(buffer) then
        client:notify("semlens/focus", vim.lsp.util.make_range_params(0, client.offset_encoding))
      end
    end,
  })
  vim.api.nvim_create_autocmd("LspDetach", {
    group = group,
    buffer = buffer,
    callback = function(event)
      if event.data.client_id == client.id then
        status.clear(buffer)
      end
    end,
  })
end

function M.attach(buffer)
  if vim.bo[buffer].buftype ~= "" or vim.api.nvim_buf_get_name(buffer) == "" then
    return -- a hover window or a scratch buffer
  end
  local cmd, settings = options.command(), options.current.settings
  if vim.fn.executable(cmd[1]) == 0 then
    vim.notify_once(("semlens: cannot run %s. %s"):format(cmd[1], options.HOW_TO_INSTALL), vim.log.levels.WARN)
    return
  end
  vim.lsp.start({
    name = "semlens",
    cmd = cmd,
    init_options = vim.tbl_extend("force", settings, { trusted = options.current.trusted }),
    settings = next(settings) and { semlens = settings } or nil,
    handlers = {
      ["semlens/status"] = function(_, report, context)
        status.update(vim.lsp.get_client_by_id(context.client_id), report)
      end,
    },
    on_attach = on_attach,
  }, { bufnr = buffer })
end

function M.restart()
  local buffers = vim.tbl_filter(function(buffer)
    return vim.bo[buffer].filetype == "semgus" and vim.api.nvim_buf_is_loaded(buffer)
  end, vim.api.nvim_list_bufs())
  if #buffers == 0 then
    return
  end
  for _, client in ipairs(vim.lsp.get_clients({ name = "semlens", _uninitialized = true })) do
    local function gone()
      return vim.lsp.get_client_by_id(client.id) == nil
    end
    client:stop()
    if not vim.wait(STOP_WAIT_MS, gone) then
      client:stop(true)
      vim.wait(STOP_WAIT_MS, gone)
    end
  end
  vim.iter(buffers):each(M.attach)
end

return M
