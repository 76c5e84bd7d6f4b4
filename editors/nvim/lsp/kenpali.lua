--- Code lenses name the server's commands, whose results would otherwise be dropped.
---@param command lsp.Command
---@param context { bufnr: integer }
local function run_lens(command, context)
  local arguments = vim.list_slice(command.arguments, 2)
  require("kenpali.commands").show(context.bufnr, command.command, arguments)
end

---@param command lsp.Command
---@param context { bufnr: integer }
local function pick_call(command, context)
  local position = command.arguments[2] --[[@as lsp.Position]]
  require("kenpali.calls").pick(context.bufnr, position, "", 0)
end

---@type lsp.Handler
local function refresh_lenses(_, _, context)
  local client = vim.lsp.get_client_by_id(context.client_id)
  if client then
    require("kenpali.calls").refresh_lenses(client)
  end
  return vim.NIL
end

---@type vim.lsp.Config
return {
  cmd = { "kenpali", "lsp" },
  filetypes = { "kenpali", "kenpali-json", "ejson", "crlf" },
  root_markers = { "kenpali.toml", ".git" },
  init_options = { showsCommandResults = true },
  settings = { kenpali = { liveValues = { enabled = true } } },
  commands = {
    ["kenpali.run"] = run_lens,
    ["kenpali.runExample"] = run_lens,
    ["kenpali.calls"] = pick_call,
  },
  capabilities = { workspace = { codeLens = { refreshSupport = true } } },
  handlers = { ["workspace/codeLens/refresh"] = refresh_lenses },
  on_exit = function(code, signal)
    -- Neovim itself sends SIGTERM to stop a server.
    if code ~= 0 or (signal ~= 0 and signal ~= 15) then
      vim.schedule(function()
        require("kenpali.server").report_crash()
      end)
    end
  end,
}
