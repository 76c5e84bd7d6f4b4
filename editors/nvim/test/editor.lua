-- A second Neovim, started as a user starts it, and driven by keys.

local PATIENCE_MILLISECONDS = 60000
local RETRY_MILLISECONDS = 5000

---@class kenpali.test.Editor
---@field folder string
---@field private channel integer
local Editor = {}
Editor.__index = Editor

---@return kenpali.test.Editor
function Editor.start()
  local folder = vim.fn.tempname() .. " é"
  vim.fn.mkdir(folder, "p")
  local command = { vim.v.progpath, "--embed", "--headless", "-n" }
  local channel = vim.fn.jobstart(command, { rpc = true, cwd = folder })
  return setmetatable({ folder = folder, channel = channel }, Editor)
end

function Editor:stop()
  vim.fn.jobstop(self.channel)
  vim.fn.delete(self.folder, "rf")
end

--- Runs a function in the editor. It cannot see the locals around it.
---@param action function
---@return any
function Editor:call(action, ...)
  if vim.rpcrequest(self.channel, "nvim_get_mode").blocking then
    self:keys("<CR>")
  end
  return vim.rpcrequest(self.channel, "nvim_exec_lua", string.dump(action), { ... })
end

---@param keys string
function Editor:keys(keys)
  vim.rpcrequest(self.channel, "nvim_input", keys)
end

---@param name string
---@param text string
function Editor:write(name, text)
  vim.fn.writefile(vim.split(text, "\n"), vim.fs.joinpath(self.folder, name))
end

--- Opens a new file, with the cursor at its `$0`, and waits for the server.
---@param name string
---@param text string
function Editor:open(name, text)
  self:open_without_server(name, text)
  self:expect("the server attaches", "1", function()
    return #vim.lsp.get_clients({ bufnr = 0, name = "kenpali" })
  end)
end

---@param name string
---@param text string
function Editor:open_without_server(name, text)
  self:write(name, (text:gsub("%$0", "")))
  self:call(function(file, offset)
    vim.cmd.edit(file)
    vim.cmd("goto " .. offset)
  end, name, text:find("$0", 1, true) or 1)
end

--- Waits until what `probe` returns in the editor, as text, matches the Lua `pattern`.
---@param what string
---@param pattern string
---@param probe function
function Editor:expect(what, pattern, probe, ...)
  local arguments, seen = { ... }, nil
  local matched = vim.wait(PATIENCE_MILLISECONDS, function()
    seen = tostring(self:call(probe, unpack(arguments)))
    return seen:find(pattern) ~= nil
  end, 50)
  if not matched then
    local messages = self:call(Editor.probes.messages)
    error(("%s: expected %q, saw %q\n%s"):format(what, pattern, seen, messages), 0)
  end
end

--- Presses keys until they have their effect. Neovim waits only a second for a definition, and a
--- hover does not wait long for the run.
---@param keys string
---@param pattern string
---@param probe function
function Editor:insist(keys, pattern, probe)
  local function has_worked()
    return self:call(probe):find(pattern) ~= nil
  end
  for _ = 1, PATIENCE_MILLISECONDS / RETRY_MILLISECONDS do
    self:keys(":fclose!<CR>" .. keys)
    if vim.wait(RETRY_MILLISECONDS, has_worked, 50) then
      return
    end
  end
  error(("%s: expected %q, saw %q"):format(keys, pattern, self:call(probe)), 0)
end

---@param text string
function Editor:expect_text(text)
  self:expect("the text", "^" .. vim.pesc(text) .. "$", function()
    return table.concat(vim.fn.getline(1, "$"), "\n")
  end)
end

--- Functions for `expect`, each of which reads something that the user would see.
Editor.probes = {
  messages = function()
    return vim.fn.execute("messages")
  end,
  errors = function()
    local errors = vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })
    local lines = vim.tbl_map(function(it)
      return it.code .. " " .. vim.fn.getline(it.lnum + 1):sub(it.col + 1, it.end_col)
    end, errors)
    return table.concat(lines, "\n")
  end,
  hints = function()
    local lines = vim.tbl_map(function(it)
      return (it.inlay_hint.position.line + 1) .. ": " .. vim.inspect(it.inlay_hint.label)
    end, vim.lsp.inlay_hint.get({ bufnr = 0 }))
    return vim.lsp.inlay_hint.is_enabled({ bufnr = 0 }) and table.concat(lines, "\n") or ""
  end,
  other_windows = function()
    local lines = {}
    for _, window in ipairs(vim.api.nvim_list_wins()) do
      if window ~= vim.api.nvim_get_current_win() then
        vim.list_extend(lines, vim.fn.getbufline(vim.fn.winbufnr(window), 1, "$"))
      end
    end
    return table.concat(lines, "\n")
  end,
  place = function()
    return vim.fn.expand("%:t") .. ":" .. vim.fn.line(".")
  end,
}

return Editor
