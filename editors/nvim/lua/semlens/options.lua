local M = {}

local DEFAULTS = { trusted = false, hints = true, signs = true, settings = {} }
local TYPES = { cmd = "table", trusted = "boolean", hints = "boolean", signs = "boolean", settings = "table" }

M.current = DEFAULTS

M.HOW_TO_INSTALL = "Run `cargo build --release` in the semlens checkout, put semlens on your PATH, "
  .. 'or name it with require("semlens").setup({ cmd = { "/path/to/semlens", "lsp" } }).'

function M.set(options)
  for name, value in pairs(options or {}) do
    if not TYPES[name] then
      error(("semlens has no option %q; see :help semlens-options"):format(name), 0)
    end
    vim.validate(name, value, TYPES[name])
  end
  M.current = vim.tbl_extend("force", DEFAULTS, options or {})
end

--- The user's command; else semlens on the PATH; else the one built in the checkout that holds this plugin.
---@return string[]
function M.command()
  if M.current.cmd then
    return M.current.cmd
  end
  local this_file = vim.fn.fnamemodify(debug.getinfo(1, "S").source:sub(2), ":p")
  local built = vim.fs.joinpath(vim.fn.fnamemodify(this_file, ":h:h:h:h:h"), "target/release/semlens")
  local use_built = vim.fn.executable("semlens") == 0 and vim.fn.executable(built) == 1
  return { use_built and built or "semlens", "lsp" }
end

return M
