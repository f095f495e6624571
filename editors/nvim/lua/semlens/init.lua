local M = {}

--- Starts the plugin, or changes its options. See `:help semlens-options`.
---@param options? table
function M.setup(options)
  vim.g.loaded_semlens = true
  require("semlens.options").set(options)
  require("semlens.filetype")

  vim.api.nvim_create_user_command("Semlens", function(call)
    require("semlens.commands").run(call.args)
  end, {
    nargs = "*",
    bar = true,
    desc = "Learn, accept and show the rules of a SemGuS file",
    complete = function(prefix)
      return require("semlens.commands").complete(prefix)
    end,
  })

  vim.api.nvim_create_autocmd("FileType", {
    group = vim.api.nvim_create_augroup("semlens", {}),
    pattern = "semgus",
    callback = function(event)
      require("semlens.client").attach(event.buf)
    end,
  })
  -- A plugin manager may load us after the file is open, and a running server has the old options.
  require("semlens.client").restart()
end

--- Text for a status line, such as "22/22 rules". A source of the interpreter has that of its SemGuS file, and other
--- files have none.
---@param buffer? integer
---@return string
function M.status(buffer)
  local status = require("semlens.status")
  return status.text(status.subject((buffer or 0) == 0 and vim.api.nvim_get_current_buf() or buffer))
end

return M
