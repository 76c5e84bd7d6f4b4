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
  editor:insist("K", "42", probes.other_windows)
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
  editor:open("a.kpc", "amount = 1;\nquantity = 3;\ntotal = 5;\n$0quanti")
  editor:keys("A<C-x><C-o>")
  editor:expect_text("amount = 1;\nquantity = 3;\ntotal = 5;\nquantity")
end)

test("definition in another module", function(editor)
  editor:write("prices.kpcm", "// Adds a fifth.\nwithTax = (n) => n | mul(1.2);")
  editor:open("a.kpc", "10 | prices/with$0Tax")
  editor:insist("<C-]>", "^prices.kpcm:2$", probes.place)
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

test("commands: a code lens", function(editor)
  editor:open("a.kpcm", "$0// example: double(16)\ndouble = (n) => n | mul(2);")
  editor:keys(":lua vim.lsp.codelens.refresh()<CR>")
  editor:expect("lenses", "^1$", function()
    return #vim.lsp.codelens.get(0)
  end)
  editor:keys(":lua vim.lsp.codelens.run()<CR>")
  editor:expect("the result", "^32$", probes.other_windows)
end)

test("commands: json", function(editor)
  editor:open("a.kpc", "17")
  editor:keys(":Kenpali json<CR>")
  editor:expect("the JSON", '"value": ?17', probes.other_windows)
  editor:keys("r8")
  editor:expect("the JSON", '"value": ?87', probes.other_windows)
end)

-- In each, line 2 defines `size` as 42, and the cursor is on the last letter of a use.
local other_languages = {
  ["a.ejson"] = '# Sizes.\ndefine size = 6 * 7;\n{"edge": siz$0e}',
  ["a.kp.json"] = [=[
{"type": "block",
"defs": [[{"type": "name", "name": "size"}, {"type": "literal", "value": 42}]],
"result": {"type": "name", "name": "siz$0e"}}]=],
  ["a.crlf.json"] = [[
{"lang": "VO", "ast": {"kind": "function",
"names": ["size"], "arguments": [{"kind": "value", "value": 42}],
"body": [{"kind": "variable", "name": "siz$0e"}]}}]],
}

for file, text in vim.spairs(other_languages) do
  test(file .. ": diagnostics, values, definition and rename", function(editor)
    editor:open(file, text)
    editor:keys("as<Esc>")
    editor:expect("errors", '^nameNotDefined "?sizes"?$', probes.errors)
    editor:keys("xh")
    editor:expect("errors", "^$", probes.errors)
    editor:expect("values", "42", probes.hints)
    editor:insist("K", "size = 42", probes.other_windows)
    editor:insist("<C-]>", ":2$", probes.place)
    editor:keys('l:lua vim.lsp.buf.rename("side")<CR>')
    editor:expect_text((text:gsub("%$0", ""):gsub("size", "side")))
  end)
end

test("a.ejson: completion and formatting", function(editor)
  editor:open("a.ejson", "define n=3;\n$0ran")
  editor:keys("A<C-x><C-o>")
  editor:expect_text("define n=3;\nrange")
  editor:keys("[n]<Esc>:let g:kenpali_format_on_save = v:true<CR>:write<CR>")
  editor:expect_text("define n = 3;\nrange [n]")
end)

test("crlf: completion of a method, and its value", function(editor)
  local start =
    '{"lang": "VO", "ast": {"kind": "method", "target": {"kind": "value", "value": "abc"},\n'
  editor:open("a.crlf.json", start .. '"selector": {"kind": "value", "value": "le$0n"}}}')
  editor:expect("errors", "^missingMethod", probes.errors)
  editor:keys("a<C-x><C-o>")
  editor:expect_text(start .. '"selector": {"kind": "value", "value": "length"}}}')
  editor:keys("<Esc>")
  editor:expect("values", "2: [^\n]*3", probes.hints)
end)

test("Kenpali JSON: rename in an older dialect", function(editor)
  editor:open("a.kp.json", '{"defining": {"si$0ze": {"literal": 3}}, "result": {"name": "size"}}')
  editor:keys(':lua vim.lsp.buf.rename("edge")<CR>')
  editor:expect_text('{"defining": {"edge": {"literal": 3}}, "result": {"name": "edge"}}')
end)
