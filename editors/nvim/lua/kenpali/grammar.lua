-- The tree-sitter grammar, which takes over from the syntax file where it is installed.

local M = {}

---@return boolean is_usable, string? problem Why one that is installed cannot be used.
function M.check()
  if #vim.api.nvim_get_runtime_file("parser/kenpali.*", false) == 0 then
    return false
  end
  local loaded, query = pcall(vim.treesitter.query.get, "kenpali", "highlights")
  if loaded and query then
    return true
  end
  return false, loaded and "it has no highlights.scm" or tostring(query)
end

function M.start()
  local is_wanted = vim.g.kenpali_treesitter ~= false and vim.g.kenpali_treesitter ~= 0
  if is_wanted and M.check() then
    vim.treesitter.start(0, "kenpali")
    vim.b.undo_ftplugin = vim.b.undo_ftplugin .. " | call v:lua.vim.treesitter.stop()"
  end
end

---@param line integer From 1.
---@return boolean
function M.starts_in_raw_string(line)
  vim.treesitter.get_parser(0):parse()
  local node = vim.treesitter.get_node({ pos = { line - 1, 0 } })
  return node ~= nil and node:type() == "raw_string" and node:start() < line - 1
end

return M
