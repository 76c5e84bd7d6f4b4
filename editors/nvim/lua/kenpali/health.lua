-- `:checkhealth kenpali`

local server = require("kenpali.server")

local M = {}

---@param program string
local function check_program(program)
  if vim.fn.executable(program) == 0 then
    return vim.health.error(("Cannot find `%s`"):format(program), server.install_advice)
  end
  local started, answer = pcall(function()
    return vim.system({ program, "--version" }, { text = true }):wait(10000)
  end)
  local path = vim.fn.exepath(program)
  if not (started and vim.startswith(answer.stdout or "", "kenpali ")) then
    return vim.health.error(
      path .. " does not answer --version as Kenpali does",
      server.install_advice
    )
  end
  vim.health.ok(("%s at %s"):format(vim.trim(answer.stdout), path))
end

local function check_grammar()
  local is_usable, problem = require("kenpali.grammar").check()
  local advice = "Run `cargo xtask grammar install neovim` in a checkout."
  if is_usable then
    vim.health.ok("The tree-sitter grammar is installed")
  elseif problem then
    vim.health.warn("Cannot use the tree-sitter grammar: " .. problem, advice)
  else
    vim.health.info("The tree-sitter grammar is optional, and not installed. " .. advice)
  end
end

function M.check()
  vim.health.start("Kenpali")
  if vim.fn.has("nvim-0.11") == 0 then
    return vim.health.error("The plugin needs Neovim 0.11 or later")
  end
  local program = server.program()
  if program then
    check_program(program)
  end
  if vim.filetype.match({ filename = "a.kpc" }) ~= "kenpali" then
    vim.health.warn("Kenpali files are not recognised", "Run `:runtime plugin/kenpali.lua`.")
  end
  check_grammar()
  local clients = vim.lsp.get_clients({ name = "kenpali" })
  for _, client in ipairs(clients) do
    local count = vim.tbl_count(client.attached_buffers)
    vim.health.ok(("Serving %d buffer(s) in %s"):format(count, client.root_dir or "no project"))
  end
  if #clients == 0 then
    vim.health.info("No server is running. Open a .kpc file, or run `:Kenpali restart`.")
  end
  vim.health.info("The server's log is " .. vim.lsp.log.get_filename())
end

return M
