-- Finds, asks, restarts and adjusts the language server.

local M = {}

local PATIENCE_MILLISECONDS = 10000

M.install_advice = "Run `cargo install --locked --path server` in a checkout of Kenpali, "
  .. 'or name the program with vim.lsp.config("kenpali", { cmd = { "/path/to/kenpali", "lsp" } }).'

--- The configured program, unless the user starts the server with a function.
---@return string?
function M.program()
  local command = vim.lsp.config.kenpali.cmd
  return type(command) == "table" and command[1] or nil
end

---@param buffer integer
---@return vim.lsp.Client?
function M.client(buffer)
  return vim.lsp.get_clients({ name = "kenpali", bufnr = buffer })[1]
end

---@class kenpali.Result
---@field ok boolean
---@field text string

---@param message string
function M.complain(message)
  vim.notify("Kenpali: " .. message, vim.log.levels.WARN)
end

--- Sends one of the server's commands about `buffer`. A failure arrives as a `kenpali.Result`.
---@param buffer integer
---@param command string
---@param arguments any[] Those after the document's URI.
---@param on_result fun(result: table)
function M.execute(buffer, command, arguments, on_result)
  local client = M.client(buffer)
  if not client then
    return M.complain("no server is attached to this buffer. See `:checkhealth kenpali`.")
  end
  local all = vim.list_extend({ vim.uri_from_bufnr(buffer) }, arguments)
  local parameters = { command = command, arguments = all }
  client:request("workspace/executeCommand", parameters, function(failure, result)
    on_result(failure and { ok = false, text = failure.message } or result)
  end, buffer)
end

---@return boolean missing
function M.warn_if_missing()
  local program = M.program()
  if not program or vim.fn.executable(program) == 1 then
    return false
  end
  vim.schedule(function()
    vim.notify(
      ("Kenpali: cannot find `%s`. %s"):format(program, M.install_advice),
      vim.log.levels.WARN
    )
  end)
  return true
end

function M.report_crash()
  local advice = "Kenpali: the server crashed. Start it again with `:Kenpali restart`. Its log is "
  vim.notify(advice .. vim.lsp.log.get_filename(), vim.log.levels.WARN)
end

---@param buffer integer
function M.format(buffer)
  local client = M.client(buffer)
  if client and client:supports_method("textDocument/formatting") then
    vim.lsp.buf.format({ bufnr = buffer, id = client.id, timeout_ms = PATIENCE_MILLISECONDS })
  end
end

function M.restart()
  local clients = vim.lsp.get_clients({ name = "kenpali" })
  for _, client in ipairs(clients) do
    client:stop(true)
  end
  vim.wait(PATIENCE_MILLISECONDS, function()
    return #vim.lsp.get_clients({ name = "kenpali" }) == 0
  end, 10)
  if not M.warn_if_missing() then
    vim.lsp.enable("kenpali")
    -- Before 0.11.2, enabling a server does not attach it to the buffers already open.
    vim.cmd.doautoall("nvim.lsp.enable FileType")
  end
end

function M.toggle_live_values()
  local settings = vim.lsp.config.kenpali.settings
  local enabled = vim.tbl_get(settings or {}, "kenpali", "liveValues", "enabled") == false
  local change = { kenpali = { liveValues = { enabled = enabled } } }
  vim.lsp.config("kenpali", { settings = change })
  for _, client in ipairs(vim.lsp.get_clients({ name = "kenpali" })) do
    client.settings = vim.tbl_deep_extend("force", client.settings, change)
    client:notify("workspace/didChangeConfiguration", { settings = client.settings })
  end
  vim.notify("Kenpali: live values are " .. (enabled and "on" or "off"))
end

return M
