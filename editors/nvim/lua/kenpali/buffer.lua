-- Comment and indent settings, which the four file types share.

local M = {}

---@param leader string? What starts a comment, if the language has comments.
function M.set_options(leader)
  vim.bo.comments = leader and ":" .. leader or ""
  vim.bo.commentstring = leader and leader .. " %s" or ""
  vim.bo.expandtab = true
  vim.bo.shiftwidth = 4
  vim.bo.softtabstop = -1
  vim.opt_local.formatoptions:remove("t")
  vim.opt_local.formatoptions:append("croql")
  vim.b.undo_ftplugin = "setlocal comments< commentstring< expandtab< shiftwidth< softtabstop<"
    .. " formatoptions<"
end

function M.set_indent()
  vim.bo.indentexpr = "v:lua.require'kenpali.indent'.of(v:lnum)"
  vim.bo.indentkeys = "0),0],0},!^F,o,O"
  vim.b.undo_indent = "setlocal indentexpr< indentkeys<"
end

return M
