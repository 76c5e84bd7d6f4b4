-- The read-only windows that show a result, a value or a document's other form.
-- The cursor stays in the code.

local M = {}

local MOST_RESULT_LINES = 15

---@type table<string, integer>
local buffers = {}

---@param name string
---@param split "below"|"right"
---@return integer buffer, integer window
local function open(name, split)
  local buffer = buffers[name]
  if not (buffer and vim.api.nvim_buf_is_valid(buffer)) then
    buffer = vim.api.nvim_create_buf(false, true)
    buffers[name] = buffer
    vim.api.nvim_buf_set_name(buffer, "kenpali://" .. name)
    vim.bo[buffer].bufhidden = "wipe"
    vim.keymap.set("n", "q", "<Cmd>quit<CR>", { buffer = buffer, desc = "Close this window" })
  end
  local window = vim.fn.bufwinid(buffer)
  if window == -1 then
    window = vim.api.nvim_open_win(buffer, false, { split = split, style = "minimal" })
  end
  return buffer, window
end

---@param buffer integer
---@param text string
function M.fill(buffer, text)
  if not vim.api.nvim_buf_is_valid(buffer) then
    return
  end
  vim.bo[buffer].modifiable = true
  vim.api.nvim_buf_set_lines(buffer, 0, -1, false, vim.split(text, "\n", { trimempty = true }))
  vim.bo[buffer].modifiable = false
end

---@param result kenpali.Result
function M.result(result)
  local buffer, window = open("result", "below")
  M.fill(buffer, result.text)
  -- A file type would attach the server, and a displayed value is not always code.
  vim.bo[buffer].syntax = result.ok and "kenpali" or ""
  vim.wo[window][0].wrap = true
  local height = vim.api.nvim_win_text_height(window, {}).all
  vim.api.nvim_win_set_height(window, math.min(height, MOST_RESULT_LINES))
end

---@param name string
---@param syntax string
---@param result kenpali.Result
---@return integer buffer
function M.beside(name, syntax, result)
  local buffer, window = open(name, "right")
  M.fill(buffer, result.text)
  vim.bo[buffer].syntax = syntax
  vim.bo[buffer].shiftwidth = 4
  vim.wo[window][0].foldmethod = "indent"
  vim.wo[window][0].foldlevel = 99
  return buffer
end

return M
