if not vim.b.did_indent then
  vim.b.did_indent = 1
  require("kenpali.buffer").set_indent()
end
