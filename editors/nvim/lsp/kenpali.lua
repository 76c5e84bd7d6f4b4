--- Code lenses name the server's commands, whose results would otherwise be dropped.
---@param command lsp.Command
---@param context { bufnr: integer }
local function run_lens(command, context)
  require("kenpali.commands").show(context.bufnr, command.command, command.arguments)
end

---@type vim.lsp.Config
return {
  cmd = { "kenpali", "lsp" },
  filetypes = { "kenpali", "kenpali-json", "ejson", "crlf" },
  root_markers = { "kenpali.toml", ".git" },
  init_options = { showsCommandResults = true },
  settings = { kenpali = { liveValues = { enabled = true } } },
  commands = { ["kenpali.run"] = run_lens, ["kenpali.runExample"] = run_lens },
  on_exit = function(code, signal)
    -- Neovim itself sends SIGTERM to stop a server.
    if code ~= 0 or (signal ~= 0 and signal ~= 15) then
      vim.schedule(function()
        require("kenpali.server").report_crash()
      end)
    end
  end,
}
