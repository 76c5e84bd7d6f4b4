-- The server's features, through Neovim's own keys and the plugin's commands.

---@type fun(name: string, body: fun(editor: kenpali.test.Editor)), table<string, function>
local test, probes = ...

local PRODUCT = "$0total = 6 | mul(7);\n[total, total | add(58)]"

test("a diagnostic appears and clears while typing", function(editor)
  editor:open("a.kpc", 'width = 3;\n["£😀", widt$0h]')
  editor:keys("as")
  editor:expect("errors", "^nameNotDefined widths$", probes.errors)
  editor:keys("<BS>")
  editor:expect("errors", "^$", probes.errors)
end)

test("a run-time error appears and clears", function(editor)
  editor:open("a.kpc", "place = 2 | add($01);\n[5, 6] @ place")
  editor:expect("errors", "^indexOutOfBounds", probes.errors)
  editor:keys("r0")
  editor:expect("errors", "^$", probes.errors)
end)

test("hover shows a value", function(editor)
  editor:open("a.kpc", PRODUCT)
  -- A hover does not wait long for the run.
  editor:expect("values", "42", probes.hints)
  editor:keys("K")
  editor:expect("hover", "42", probes.other_windows)
end)

test("inlay values follow edits, and toggle", function(editor)
  editor:open("a.kpc", PRODUCT)
  editor:expect("values", "1: [^\n]*42", probes.hints)
  editor:keys("f7r9")
  editor:expect("values", "1: [^\n]*54", probes.hints)
  editor:keys(":Kenpali values<CR>")
  editor:expect("values", "^$", probes.hints)
  editor:keys(":Kenpali values<CR>")
  editor:expect("values", "1: [^\n]*54", probes.hints)
end)

test("completion", function(editor)
  editor:open("a.kpc", "quantity = 3;\n$0quanti")
  editor:keys("A<C-x><C-o>")
  editor:expect_text("quantity = 3;\nquantity")
end)

test("definition in another module", function(editor)
  editor:write("prices.kpcm", "// Adds a fifth.\nwithTax = (n) => n | mul(1.2);")
  editor:open("a.kpc", "10 | prices/with$0Tax")
  editor:keys("<C-]>")
  editor:expect("the cursor", "^prices.kpcm:2$", probes.place)
end)

test("rename", function(editor)
  editor:open("a.kpc", "$0size = 3;\n{size:}")
  editor:keys(':lua vim.lsp.buf.rename("edge")<CR>')
  editor:expect_text("edge = 3;\n{size: edge}")
end)

test("a quick fix", function(editor)
  editor:open("a.kpc", "quantity = 3;\nquan$0tiy")
  editor:expect("errors", "^nameNotDefined", probes.errors)
  editor:call(function()
    vim.lsp.buf.code_action({
      apply = true,
      filter = function(action)
        return action.isPreferred == true
      end,
    })
  end)
  editor:expect_text("quantity = 3;\nquantity")
end)

test("format on save", function(editor)
  editor:open("a.kpc", "pair=[1,2];\npair")
  editor:keys(":let g:kenpali_format_on_save = v:true<CR>:write<CR>")
  editor:expect("the file", "^pair = %[1, 2%];\npair$", function()
    return table.concat(vim.fn.readfile("a.kpc"), "\n")
  end)
end)

test("commands: run", function(editor)
  editor:open("a.kpc", PRODUCT)
  editor:keys(":Kenpali run<CR>")
  editor:expect("the result", "%[42, 100%]", probes.other_windows)
end)

test("commands: eval", function(editor)
  editor:open("a.kpc", 'n = 5;\n["é", $0n | add(58), n]')
  editor:keys("vf):Kenpali eval<CR>")
  editor:expect("the result", "^63$", probes.other_windows)
end)

test("commands: example", function(editor)
  editor:open("a.kpcm", "$0// example: double(16)\ndouble = (n) => n | mul(2);")
  editor:keys(":Kenpali example<CR>")
  editor:expect("the result", "32", probes.other_windows)
end)

test("commands: json", function(editor)
  editor:open("a.kpc", "17")
  editor:keys(":Kenpali json<CR>")
  editor:expect("the JSON", '"value": ?17', probes.other_windows)
  editor:keys("r8")
  editor:expect("the JSON", '"value": ?87', probes.other_windows)
end)

test("EJSON: diagnostics, definition and values", function(editor)
  editor:open("a.ejson", 'define port = 8000 + 80;\n{"port": por$0t}')
  editor:keys("as<Esc>")
  editor:expect("errors", "^nameNotDefined ports$", probes.errors)
  editor:keys("xh")
  editor:expect("errors", "^$", probes.errors)
  editor:expect("values", "1: [^\n]*8080", probes.hints)
  editor:keys("<C-]>")
  editor:expect("the cursor", "^a.ejson:1$", probes.place)
  editor:keys("K")
  editor:expect("hover", "8080", probes.other_windows)
end)
