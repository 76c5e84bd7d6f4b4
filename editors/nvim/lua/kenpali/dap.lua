-- The adapter and the configurations for nvim-dap.

local server = require("kenpali.server")

local M = {}

---@class kenpali.Launch
---@field type string
---@field request string
---@field name string
---@field program string
---@field example? fun(): integer

---@type kenpali.Launch
local FILE = { type = "kenpali", request = "launch", name = "Debug this file", program = "${file}" }

---@type kenpali.Launch
local EXAMPLE = vim.tbl_extend("force", FILE, {
  name = "Debug the example on this line",
  example = function()
    return vim.fn.line(".")
  end,
})

--- Tells nvim-dap of Kenpali. What the user has configured there already stays.
function M.setup()
  local dap = require("dap")
  dap.adapters.kenpali = dap.adapters.kenpali
    or { type = "executable", command = server.program() or "kenpali", args = { "dap" } }
  for _, filetype in ipairs(vim.lsp.config.kenpali.filetypes) do
    dap.configurations[filetype] = dap.configurations[filetype]
      or (filetype == "kenpali" and { FILE, EXAMPLE } or { FILE })
  end
end

--- Debugs the example or the sample call under the cursor, or else the file.
function M.start()
  local has_dap, dap = pcall(require, "dap")
  if not has_dap then
    return server.complain("debugging needs the plugin nvim-dap.")
  end
  M.setup()
  vim.cmd.update()
  local directive = vim.fn.getline("."):match("^%s*//%s*(%a+):")
  dap.run(vim.list_contains({ "example", "arguments", "input" }, directive) and EXAMPLE or FILE)
end

return M
