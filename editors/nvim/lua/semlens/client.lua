-- One language server for all SemGuS buffers.
local hints = require("semlens.hints")
local lenses = require("semlens.lenses")
local options = require("semlens.options")
local status = require("semlens.status")

local M = {}

local STOP_WAIT_MS = 2000
-- A server that dies this often in so many seconds would only die again.
local MOST_DEATHS, DEATHS_SECONDS = 5, 180

local deaths = {}

---@param buffer? integer
---@return vim.lsp.Client?
function M.get(buffer)
  return vim.lsp.get_clients({ name = "semlens", bufnr = buffer })[1]
end

local function on_attach(client, buffer)
  if options.current.hints then
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  end
  lenses.show(buffer)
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
        hints.forget(buffer)
      end
    end,
  })
end

local function semgus_buffers()
  return vim.tbl_filter(function(buffer)
    return vim.bo[buffer].filetype == "semgus" and vim.api.nvim_buf_is_loaded(buffer)
  end, vim.api.nvim_list_bufs())
end

local function revive()
  deaths = vim.tbl_filter(function(time)
    return os.time() - time < DEATHS_SECONDS
  end, deaths)
  table.insert(deaths, os.time())
  if #deaths >= MOST_DEATHS then
    return vim.notify("semlens: the server keeps ending. See :Semlens log, then :Semlens restart", vim.log.levels.ERROR)
  end
  vim.iter(semgus_buffers()):each(M.attach)
end

local function on_exit(_, _, id)
  local client = vim.lsp.get_client_by_id(id)
  -- `is_stopped` is also true of a server that died, so it cannot tell whether the end was asked for.
  if client and not client._is_stopping then
    -- Neovim detaches the buffers in its next turn, and they are attached again in the one after.
    vim.schedule(vim.schedule_wrap(revive))
  end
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
    handlers = vim.tbl_extend("error", hints.handlers, lenses.handlers, {
      ["semlens/status"] = function(_, report, context)
        status.update(vim.lsp.get_client_by_id(context.client_id), report)
      end,
    }),
    on_attach = on_attach,
    on_exit = on_exit,
  }, { bufnr = buffer })
end

function M.restart()
  local buffers = semgus_buffers()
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
