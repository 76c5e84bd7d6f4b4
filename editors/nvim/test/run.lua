-- Runs the tests whose name contains the first argument. `cargo xtask editors neovim` installs
-- the plugin into a fresh profile, and then starts this.

local Editor = dofile("test/editor.lua")

local passed, failed = 0, 0
for _, topic in ipairs({ "plugin", "grammar", "features", "values", "testing" }) do
  loadfile(("test/%s.lua"):format(topic))(function(name, body)
    if not name:find(arg[1] or "", 1, true) then
      return
    end
    local editor = Editor.start()
    local ok, problem = pcall(body, editor)
    editor:stop()
    io.write(ok and "ok    " or "FAIL  ", name, ok and "" or "\n      " .. problem, "\n")
    io.flush()
    passed, failed = passed + (ok and 1 or 0), failed + (ok and 0 or 1)
  end, Editor.probes)
end

io.write(("neovim: %d passed, %d failed\n"):format(passed, failed))
os.exit((failed == 0 and passed > 0) and 0 or 1, true)
