-- Comment, indent and colour settings, which the four file types share.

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
  -- Neovim's own colour for hints is too faint to read a value in. A colour scheme's choice stands.
  if vim.api.nvim_get_hl(0, { name = "LspInlayHint" }).link == "NonText" then
    vim.opt_local.winhighlight:append({ LspInlayHint = "Comment" })
    vim.b.undo_ftplugin = vim.b.undo_ftplugin .. " winhighlight-=LspInlayHint:Comment"
  end
end

function M.set_indent()
  vim.bo.indentexpr = "v:lua.require'kenpali.indent'.of(v:lnum)"
  vim.bo.indentkeys = "0),0],0},!^F,o,O"
  vim.b.undo_indent = "setlocal indentexpr< indentkeys<"
end

return M
