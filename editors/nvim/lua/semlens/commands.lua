-- The words that follow :Semlens.
local client = require("semlens.client")

local M = {}

local function complain(message)
  vim.notify("semlens: " .. message, vim.log.levels.ERROR)
end

local function on_this_file(action)
  return function(argument)
    local buffer = require("semlens.status").subject(vim.api.nvim_get_current_buf())
    local server = buffer and client.get(buffer)
    if not server then
      return complain("no server is attached to this buffer; see :checkhealth semlens")
    end
    action(buffer, server, argument)
  end
end

local function server_command(name)
  return on_this_file(function(buffer, server, argument)
    local arguments = { vim.uri_from_bufnr(buffer), argument }
    server:request("workspace/executeCommand", { command = name, arguments = arguments }, function(failure)
      if failure then
        complain(failure.message)
      end
    end, buffer)
  end)
end

local COMMANDS = {
  ["accept-all"] = server_command("semlens.acceptAll"),
  cancel = server_command("semlens.cancel"),
  eval = server_command("semlens.evaluate"),
  learn = server_command("semlens.learn"),
  ["replace-all"] = server_command("semlens.replaceAll"),
  solve = server_command("semlens.solve"),
  ["write-solution"] = server_command("semlens.writeSolution"),
  untrust = server_command("semlens.revokeTrust"),
  restart = client.restart,
  show = on_this_file(require("semlens.view").show),
  log = function()
    local path = vim.lsp.log.get_filename()
    vim.cmd.sview({ args = { path }, magic = { file = false } })
    vim.cmd("normal! G")
  end,
  status = on_this_file(function(buffer)
    local text = require("semlens.status").text(buffer)
    vim.notify("semlens: " .. (text == "" and "nothing has run yet" or text))
  end),
}

function M.complete(prefix)
  local names = vim.tbl_filter(function(name)
    return vim.startswith(name, prefix)
  end, vim.tbl_keys(COMMANDS))
  table.sort(names)
  return names
end

function M.run(line)
  local name, argument = vim.trim(line):match("^(%S*)%s*(.*)$")
  local command = COMMANDS[name == "" and "status" or name]
  if not command then
    return complain(("no command %q; there are %s"):format(name, table.concat(M.complete(""), ", ")))
  end
  command(argument ~= "" and argument or nil)
end

return M
