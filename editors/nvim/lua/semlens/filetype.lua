-- `.sl` is also S-Lang and plain SyGuS, so only a file with a SemGuS grammar in it counts.
local function by_content(_, buffer)
  for _, line in ipairs(buffer and vim.api.nvim_buf_get_lines(buffer, 0, 2000, false) or {}) do
    if line:find("^[^;%%]*%(%s*declare%-term%-types") then
      return "semgus"
    end
  end
end

-- A pattern that declines falls through to Neovim's own choice for the extension.
vim.filetype.add({ extension = { sem = "semgus" }, pattern = { [".*%.sl"] = by_content } })
