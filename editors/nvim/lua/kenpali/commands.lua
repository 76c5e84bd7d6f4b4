-- The subcommands of `:Kenpali`.

local server = require("kenpali.server")
local view = require("kenpali.view")

local M = {}

---@class kenpali.Result
---@field ok boolean
---@field text string

---@param message string
local function complain(message)
  vim.notify("Kenpali: " .. message, vim.log.levels.WARN)
end

---@param buffer integer
---@param command string
---@param arguments any[]?
---@param on_result fun(result: kenpali.Result)
local function execute(buffer, command, arguments, on_result)
  local client = server.client(buffer)
  if not client then
    return complain("no server is attached to this buffer. See `:checkhealth kenpali`.")
  end
  local parameters = { command = command, arguments = arguments }
  client:request("workspace/executeCommand", parameters, function(failure, result)
    on_result(failure and { ok = false, text = failure.message } or result)
  end, buffer)
end

--- Runs one of the server's commands, and shows its result below the code.
---@param buffer integer
---@param command string
---@param arguments any[]?
function M.show(buffer, command, arguments)
  execute(buffer, command, arguments, view.result)
end

--- The characters just selected, or else whole lines.
---@param buffer integer
---@param call vim.api.keyset.create_user_command.command_args
---@return lsp.Range
local function selection(buffer, call)
  local client = server.client(buffer)
  local encoding = client and client.offset_encoding or "utf-16"
  local first = vim.api.nvim_buf_get_mark(buffer, "<")
  local last = vim.api.nvim_buf_get_mark(buffer, ">")
  local is_visual = call.range == 2 and first[1] == call.line1 and last[1] == call.line2
  local line = vim.fn.getline(call.line2)
  local from, to = 0, #line
  if is_visual and vim.fn.visualmode() == "v" then
    from, to = first[2], math.min(last[2], #line)
    if to < #line and vim.o.selection ~= "exclusive" then
      to = to + 1 + vim.str_utf_end(line, to + 1)
    end
  end
  local start = vim.str_utfindex(vim.fn.getline(call.line1), encoding, from, false)
  return {
    start = { line = call.line1 - 1, character = start },
    ["end"] = { line = call.line2 - 1, character = vim.str_utfindex(line, encoding, to) },
  }
end

---@param buffer integer
local function follow_with_json(buffer)
  local arguments = { vim.uri_from_bufnr(buffer) }
  execute(buffer, "kenpali.showJson", arguments, function(result)
    local json = view.json(result)
    vim.api.nvim_create_autocmd({ "TextChanged", "InsertLeave" }, {
      group = vim.api.nvim_create_augroup("kenpali.json", {}),
      buffer = buffer,
      callback = function()
        if not vim.api.nvim_buf_is_valid(json) then
          return true
        end
        execute(buffer, "kenpali.showJson", arguments, function(newer)
          view.fill(json, newer.text)
        end)
      end,
    })
  end)
end

---@type table<string, fun(buffer: integer, call: vim.api.keyset.create_user_command.command_args)>
local subcommands = {
  run = function(buffer)
    M.show(buffer, "kenpali.run", { vim.uri_from_bufnr(buffer) })
  end,
  eval = function(buffer, call)
    local arguments = { vim.uri_from_bufnr(buffer), selection(buffer, call) }
    M.show(buffer, "kenpali.evaluateSelection", arguments)
  end,
  example = function(buffer, call)
    M.show(buffer, "kenpali.runExample", { vim.uri_from_bufnr(buffer), call.line1 - 1 })
  end,
  json = follow_with_json,
  values = server.toggle_live_values,
  restart = server.restart,
}

---@param prefix string
---@return string[]
function M.complete(prefix)
  local names = vim.tbl_filter(function(name)
    return vim.startswith(name, prefix)
  end, vim.tbl_keys(subcommands))
  table.sort(names)
  return names
end

---@param call vim.api.keyset.create_user_command.command_args
function M.dispatch(call)
  local subcommand = subcommands[vim.trim(call.args)]
  if not subcommand then
    return complain(
      ("`%s` is not one of %s."):format(call.args, table.concat(M.complete(""), ", "))
    )
  end
  subcommand(vim.api.nvim_get_current_buf(), call)
end

return M
