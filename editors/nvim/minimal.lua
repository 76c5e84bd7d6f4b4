-- A small init.lua that shows the plugin at its best. `cargo xtask try` starts Neovim with it.

vim.g.kenpali_format_on_save = true
vim.o.number = true
vim.o.signcolumn = "yes"
vim.o.wrap = false
vim.o.winborder = "rounded"
vim.o.completeopt = "menuone,noselect,popup"
vim.o.statusline = " %t %m %=%<K hover  CTRL-] definition  grn rename  gra fix  :Kenpali run  :q "
vim.diagnostic.config({ virtual_text = true, update_in_insert = true })
vim.cmd.helptags(vim.fn.stdpath("data") .. "/site/pack/kenpali/start/kenpali/doc")

vim.api.nvim_create_autocmd("LspAttach", {
  callback = function(event)
    vim.lsp.completion.enable(true, event.data.client_id, event.buf, { autotrigger = true })
  end,
})
