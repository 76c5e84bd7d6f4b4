if not vim.b.did_ftplugin then
  vim.b.did_ftplugin = 1
  require("kenpali.buffer").set_options("//")
  require("kenpali.grammar").start()
end
