-- Running tests, and starting the debugger.

---@type fun(name: string, body: fun(editor: kenpali.test.Editor)), table<string, function>
local test, probes = ...

local EXAMPLES = "// example: up(1) >> 2\n// example: $0[up(2)] >> [4]\na = 1;"

test("testing: failures go to the quickfix list", function(editor)
  editor:open_without_server("m.kpcm", EXAMPLES)
  local function quickfix()
    local lines = vim.tbl_map(function(it)
      return ("%s:%d %s"):format(vim.fn.bufname(it.bufnr), it.lnum, it.text)
    end, vim.fn.getqflist())
    return table.concat(lines, "\n")
  end
  editor:keys(":Kenpali test<CR>")
  editor:expect("the failure", "^m.kpcm:2 %[up%(2%)%]: .*expected 4, got 3$", quickfix)
  editor:keys(":Kenpali test up(1)<CR>")
  editor:expect("the summary", "Ran 1 test: 1 passed", probes.messages)
  editor:expect("an empty list", "^$", quickfix)
end)

test("testing: nvim-dap gets the adapter and the example under the cursor", function(editor)
  editor:open_without_server("m.kpcm", EXAMPLES)
  editor:keys(":Kenpali debug<CR>")
  editor:expect("advice", "needs the plugin nvim%-dap", probes.messages)
  editor:call(function()
    local dap = { adapters = {}, configurations = {} }
    function dap.run(launch)
      local adapter = dap.adapters[launch.type]
      vim.g.started = ("%s %s %d"):format(adapter.command, adapter.args[1], launch.example())
    end
    package.loaded.dap = dap
  end)
  editor:keys(":Kenpali debug<CR>")
  editor:expect("the launch", "^kenpali dap 2$", function()
    return vim.g.started
  end)
end)
