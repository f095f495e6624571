-- A user's whole configuration, with the binary under test on the PATH.
vim.opt.runtimepath:append(vim.env.ROOT .. "/editors/nvim")

local bin = vim.fn.tempname()
vim.fn.mkdir(bin)
assert(vim.uv.fs_symlink(vim.env.SEMLENS_BIN, bin .. "/semlens"))
vim.env.PATH = bin .. ":" .. vim.env.PATH

package.path = vim.env.ROOT .. "/tests/editors/nvim/?.lua;" .. package.path
