-- Comment, indent, colour and key settings, which the four file types share.

local M = {}

local function set_keys()
  if vim.g.no_plugin_maps or vim.g.no_kenpali_maps then
    return
  end
  for keys, subcommand in pairs({ ["]k"] = "next", ["[k"] = "previous" }) do
    -- A user's own mapping stands.
    if vim.fn.maparg(keys, "n") == "" then
      local options = { buffer = true, desc = ("Focus the %s call"):format(subcommand) }
      vim.keymap.set("n", keys, ("<Cmd>Kenpali %s<CR>"):format(subcommand), options)
      vim.b.undo_ftplugin = ("%s | execute 'nunmap <buffer> %s'"):format(vim.b.undo_ftplugin, keys)
    end
  end
end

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
  set_keys()
end

function M.set_indent()
  vim.bo.indentexpr = "v:lua.require'kenpali.indent'.of(v:lnum)"
  vim.bo.indentkeys = "0),0],0},!^F,o,O"
  vim.b.undo_indent = "setlocal indentexpr< indentkeys<"
end

return M
