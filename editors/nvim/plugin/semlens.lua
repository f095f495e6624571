if vim.fn.has("nvim-0.11") == 0 then
  vim.notify("semlens needs Neovim 0.11 or later", vim.log.levels.WARN)
elseif not vim.g.loaded_semlens then
  require("semlens").setup()
end
