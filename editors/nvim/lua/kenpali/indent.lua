-- Indents as the formatter does. It reads back only as far as the previous statement or element.

local M = {}

local STRING_OR_COMMENT = [[\v"%([^"\\]|\\.)*"?|`[^`]*`?|(//|#).*]]

---@param line integer
---@return boolean
local function starts_in_raw_string(line)
  -- Tree-sitter switches the syntax file off.
  if vim.b.ts_highlight and vim.bo.filetype == "kenpali" then
    return require("kenpali.grammar").starts_in_raw_string(line)
  end
  local group = vim.fn.synstack(line - 1, #vim.fn.getline(line - 1) + 1)[1]
  return group ~= nil and vim.fn.synIDattr(group, "name") == "kenpaliRawString"
end

--- A line without its comment, and with `0` for each string.
---@param line integer
---@return string
local function code_of(line)
  local text = (starts_in_raw_string(line) and "`" or "") .. vim.fn.getline(line)
  local code = vim.fn.substitute(text, STRING_OR_COMMENT, [[\=submatch(1) == "" ? "0" : ""]], "g")
  return vim.trim(code)
end

---@param line integer
---@return integer previous The nearest line above that has code, or 0.
local function code_line_above(line)
  repeat
    line = vim.fn.prevnonblank(line - 1)
  until line == 0 or code_of(line) ~= ""
  return line
end

--- Goes up over the brackets and strings that end on `line`.
---@param line integer
---@return integer first, boolean opens Whether that first line leaves a bracket open.
local function start_of(line)
  local depth = 0
  for first = line, 1, -1 do
    for bracket in code_of(first):reverse():gmatch("[][(){}]") do
      depth = depth + (bracket:find("[])}]") and 1 or -1)
      if depth < 0 then
        return first, true
      end
    end
    if depth == 0 and not starts_in_raw_string(first) then
      return first, false
    end
  end
  return 1, false
end

---@param line integer
---@return boolean
local function ends_item(line)
  return code_of(line):find("[,;]$") ~= nil
end

---@param line integer
---@return integer indent -1 to leave the line as it is.
function M.of(line)
  if starts_in_raw_string(line) then
    return -1
  end
  local previous = code_line_above(line)
  if previous == 0 then
    return 0
  end
  local first, opens = start_of(previous)
  if code_of(line):find("^[])}]") then
    while not opens and first > 1 do
      first, opens = start_of(first - 1)
    end
    return vim.fn.indent(first)
  end
  if opens or code_of(previous):find("[=>$:]$") then
    return vim.fn.indent(first) + vim.fn.shiftwidth()
  end
  -- A new item lines up with the start of the last one, which may have hung further in.
  local above = code_line_above(first)
  while ends_item(previous) and above > 0 and not ends_item(above) do
    local earlier, is_opener = start_of(above)
    if is_opener then
      break
    end
    first, above = earlier, code_line_above(earlier)
  end
  return vim.fn.indent(first)
end

return M
