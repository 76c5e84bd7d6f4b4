-- `:Kenpali test`, whose failures go to the quickfix list.

local server = require("kenpali.server")

local M = {}

---@class kenpali.Test
---@field file string
---@field line integer
---@field name string
---@field status "passed"|"failed"
---@field message string

---@param folder string
---@param run vim.SystemCompleted
local function report(folder, run)
  local is_report, tests = pcall(vim.json.decode, run.stdout or "")
  local remarks = vim.trim(run.stderr or "")
  if not is_report then
    return server.complain(remarks)
  end
  ---@cast tests kenpali.Test[]
  local items = {}
  for _, test in ipairs(tests) do
    if test.status == "failed" then
      items[#items + 1] = {
        filename = vim.fs.joinpath(folder, test.file),
        lnum = test.line,
        type = "E",
        text = test.name .. ": " .. test.message:gsub("\n", "; "),
      }
    end
  end
  vim.fn.setqflist({}, " ", { title = "Kenpali tests", items = items })
  vim.cmd.cwindow()
  vim.notify("Kenpali: " .. remarks)
end

--- Runs the saved tests under the current folder.
---@param filter string
function M.run(filter)
  if server.warn_if_missing() then
    return
  end
  local folder = vim.fn.getcwd()
  local command = { server.program() or "kenpali", "test", "--output-format=json" }
  if filter ~= "" then
    command[#command + 1] = "--filter=" .. filter
  end
  vim.system(command, { cwd = folder }, function(run)
    vim.schedule(function()
      report(folder, run)
    end)
  end)
end

return M
