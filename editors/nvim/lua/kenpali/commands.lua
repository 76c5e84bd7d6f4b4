-- The subcommands of `:Kenpali`.

local calls = require("kenpali.calls")
local server = require("kenpali.server")
local view = require("kenpali.view")

local M = {}

--- Runs one of the server's commands, and shows its result below the code.
---@param buffer integer
---@param command string
---@param arguments any[] Those after the document's URI.
function M.show(buffer, command, arguments)
  server.execute(buffer, command, arguments, view.result)
end

---@param buffer integer
---@return "utf-8"|"utf-16"|"utf-32"
local function encoding_of(buffer)
  local client = server.client(buffer)
  return client and client.offset_encoding or "utf-16"
end

---@param buffer integer
---@return lsp.Position
local function cursor(buffer)
  return vim.lsp.util.make_position_params(0, encoding_of(buffer)).position
end

--- The characters just selected, or else whole lines.
---@param buffer integer
---@param call kenpali.Invocation
---@return lsp.Range
local function selection(buffer, call)
  local encoding = encoding_of(buffer)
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

--- Shows the buffer in another form beside it, and follows its edits.
---@param buffer integer
---@param command string
---@param name string
---@param syntax string
local function follow(buffer, command, name, syntax)
  server.execute(buffer, command, {}, function(result)
    local counterpart = view.beside(name, syntax, result)
    vim.api.nvim_create_autocmd({ "TextChanged", "InsertLeave" }, {
      group = vim.api.nvim_create_augroup("kenpali." .. name, {}),
      buffer = buffer,
      callback = function()
        if not vim.api.nvim_buf_is_valid(counterpart) then
          return true
        end
        server.execute(buffer, command, {}, function(newer)
          view.fill(counterpart, newer.text)
        end)
      end,
    })
  end)
end

---@alias kenpali.Invocation vim.api.keyset.create_user_command.command_args

---@type table<string, fun(buffer: integer, call: kenpali.Invocation, rest: string)>
local subcommands = {
  run = function(buffer)
    M.show(buffer, "kenpali.run", {})
  end,
  eval = function(buffer, call)
    M.show(buffer, "kenpali.evaluateSelection", { selection(buffer, call) })
  end,
  example = function(buffer, call)
    M.show(buffer, "kenpali.runExample", { call.line1 - 1 })
  end,
  json = function(buffer)
    follow(buffer, "kenpali.showJson", "json", "kenpali-json")
  end,
  code = function(buffer)
    follow(buffer, "kenpali.showCode", "code", "kenpali")
  end,
  value = function(buffer)
    server.execute(buffer, "kenpali.showValue", { cursor(buffer) }, function(result)
      if not result.ok then
        return server.complain(result.text)
      end
      view.beside("value", "kenpali", result)
    end)
  end,
  calls = function(buffer, _, filter)
    calls.pick(buffer, cursor(buffer), filter, 0)
  end,
  next = function(buffer)
    calls.focus(buffer, cursor(buffer), "next")
  end,
  previous = function(buffer)
    calls.focus(buffer, cursor(buffer), "previous")
  end,
  all = function(buffer)
    calls.focus(buffer, cursor(buffer), vim.NIL)
  end,
  test = function(_, _, filter)
    require("kenpali.testing").run(filter)
  end,
  debug = require("kenpali.dap").start,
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

---@param call kenpali.Invocation
function M.dispatch(call)
  local name, rest = vim.trim(call.args):match("^(%S*)%s*(.*)$")
  local subcommand = subcommands[name]
  if not subcommand then
    return server.complain(
      ("`%s` is not one of %s."):format(name, table.concat(M.complete(""), ", "))
    )
  end
  subcommand(vim.api.nvim_get_current_buf(), call, rest)
end

return M
