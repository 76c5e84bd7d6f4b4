-- Puts one call of a function in focus, and keeps the lenses that count the calls up to date.

local server = require("kenpali.server")

local M = {}

---@class kenpali.Call
---@field id integer
---@field label string
---@field run string
---@field focused boolean

---@class kenpali.CallChoice
---@field text string
---@field choose fun()

---@param buffer integer
---@param position lsp.Position
---@param choice integer|"next"|"previous"|vim.NIL A call's id, a neighbour, or nil for all calls.
function M.focus(buffer, position, choice)
  server.execute(buffer, "kenpali.focusCall", { position, choice }, function(result)
    -- A message that wraps would ask for a key press.
    local text = vim.fn.strcharpart(result.text, 0, vim.v.echospace)
    vim.notify(text, result.ok and vim.log.levels.INFO or vim.log.levels.WARN)
  end)
end

--- Offers one page of the calls whose arguments or result contain `filter`.
---@param buffer integer
---@param position lsp.Position
---@param filter string
---@param skip integer
function M.pick(buffer, position, filter, skip)
  local arguments = { position, { filter = filter, skip = skip } }
  server.execute(buffer, "kenpali.calls", arguments, function(page)
    if (page.total or 0) == 0 then
      local none = filter == "" and "no function that was called is here." or "no call matches."
      return server.complain(page.text or none)
    end
    ---@type kenpali.CallChoice[]
    local choices = {}
    ---@param text string
    ---@param action function
    local function offer(text, action, ...)
      local given = { ... }
      local function choose()
        action(buffer, position, unpack(given))
      end
      table.insert(choices, { text = text, choose = choose })
    end
    for _, call in ipairs(page.calls) do
      local note = call.focused and "in focus, " .. call.run or call.run
      offer(("%s  (%s)"):format(call.label, note), M.focus, call.id)
    end
    local shown = skip + #page.calls
    if shown < page.total then
      offer(("%d more…"):format(page.total - shown), M.pick, filter, shown)
    end
    offer("All calls", M.focus, vim.NIL)
    vim.ui.select(choices, {
      prompt = ("Calls %d to %d of %d"):format(skip + 1, shown, page.total),
      format_item = function(choice)
        return choice.text
      end,
    }, function(choice)
      if choice then
        choice.choose()
      end
    end)
  end)
end

--- Draws only the lenses that say something. The others still answer `vim.lsp.codelens.run`.
---@param client vim.lsp.Client
---@param buffer integer
local function refresh_lenses(client, buffer)
  local parameters = { textDocument = { uri = vim.uri_from_bufnr(buffer) } }
  client:request("textDocument/codeLens", parameters, function(_, lenses)
    if lenses and vim.api.nvim_buf_is_loaded(buffer) then
      local about_calls = vim.tbl_filter(function(lens)
        return lens.command.command == "kenpali.calls"
      end, lenses)
      vim.lsp.codelens.save(lenses, buffer, client.id)
      vim.lsp.codelens.display(about_calls, buffer, client.id)
    end
  end, buffer)
end

--- The server asks for this whenever a run has ended.
---@param client vim.lsp.Client
function M.refresh_lenses(client)
  for buffer in pairs(client.attached_buffers) do
    refresh_lenses(client, buffer)
  end
end

return M
