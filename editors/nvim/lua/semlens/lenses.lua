-- Shows the code lens of each `synth-fun`, from Neovim 0.12 on.
local M = {}

local function is_possible()
  return vim.lsp.codelens.enable ~= nil
end

function M.show(buffer)
  if is_possible() then
    vim.lsp.codelens.enable(true, { bufnr = buffer })
  end
end

M.handlers = {
  -- Neovim's own handler does nothing in a buffer that has been edited.
  ["workspace/codeLens/refresh"] = function(_, _, context)
    local client = vim.lsp.get_client_by_id(context.client_id)
    for buffer in pairs(client and is_possible() and client.attached_buffers or {}) do
      if vim.lsp.codelens.is_enabled({ bufnr = buffer }) then
        vim.lsp.codelens.enable(false, { bufnr = buffer })
        M.show(buffer)
      end
    end
    return vim.NIL
  end,
}

return M
