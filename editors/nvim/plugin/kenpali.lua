if vim.g.loaded_kenpali then
  return
end
vim.g.loaded_kenpali = true

if vim.fn.has("nvim-0.11") == 0 then
  vim.notify("The Kenpali plugin needs Neovim 0.11 or later.", vim.log.levels.WARN)
  return
end

vim.filetype.add({
  extension = { kpc = "kenpali", kpcm = "kenpali", ejson = "ejson" },
  pattern = {
    [".*%.[kK][pP][cC][mM]?"] = "kenpali",
    [".*%.[eE][jJ][sS][oO][nN]"] = "ejson",
    [".*%.[kK][pP]%.[jJ][sS][oO][nN]"] = "kenpali-json",
    [".*%.[cC][rR][lL][fF]%.[jJ][sS][oO][nN]"] = "crlf",
  },
})

vim.api.nvim_create_user_command("Kenpali", function(call)
  require("kenpali.commands").dispatch(call)
end, {
  desc = "Run Kenpali code, or control its language server",
  nargs = 1,
  range = true,
  complete = function(prefix)
    return require("kenpali.commands").complete(prefix)
  end,
})

local group = vim.api.nvim_create_augroup("kenpali", {})

vim.api.nvim_create_autocmd("LspAttach", {
  group = group,
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == "kenpali" then
      vim.lsp.inlay_hint.enable(true, { bufnr = event.buf })
    end
  end,
})

vim.api.nvim_create_autocmd("BufWritePre", {
  group = group,
  callback = function(event)
    if vim.g.kenpali_format_on_save == true or vim.g.kenpali_format_on_save == 1 then
      require("kenpali.server").format(event.buf)
    end
  end,
})

if vim.g.kenpali_autostart ~= false and vim.g.kenpali_autostart ~= 0 then
  vim.lsp.enable("kenpali")
  vim.api.nvim_create_autocmd("FileType", {
    group = group,
    pattern = vim.lsp.config.kenpali.filetypes,
    once = true,
    callback = function()
      require("kenpali.server").warn_if_missing()
    end,
  })
end
