local options = require("semlens.options")

local M = {}

local function check_server()
  local program = options.command()[1]
  if vim.fn.executable(program) == 0 then
    return vim.health.error("cannot run " .. program, options.HOW_TO_INSTALL)
  end
  local result = vim.system({ program, "--version" }, { text = true }):wait(5000)
  if result.code == 0 then
    vim.health.ok(("%s (%s)"):format(vim.trim(result.stdout), vim.fn.exepath(program)))
  else
    vim.health.error(("`%s --version` failed: %s"):format(program, vim.trim(result.stderr)), options.HOW_TO_INSTALL)
  end
end

function M.check()
  vim.health.start("semlens")
  if vim.fn.has("nvim-0.11") == 0 then
    return vim.health.error("semlens needs Neovim 0.11 or later")
  end
  check_server()

  local solver = vim.iter({ "z3", "cvc5" }):find(function(name)
    return vim.fn.executable(name) == 1
  end)
  if solver then
    vim.health.ok(solver .. " is installed, so findings can be proved")
  else
    vim.health.info("neither z3 nor cvc5 is installed, so findings rest on samples alone")
  end

  if options.current.trusted then
    vim.health.warn("`trusted` is on: opening any SemGuS file runs the command that it names")
  else
    vim.health.ok("semlens asks before it runs a file's interpreter")
  end

  local client = require("semlens.client").get()
  for buffer in pairs(client and client.attached_buffers or {}) do
    vim.health.info(("%s: %s"):format(vim.api.nvim_buf_get_name(buffer), require("semlens.status").text(buffer)))
  end
end

return M
