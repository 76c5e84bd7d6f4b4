-- What the plugin does itself: file types, highlighting, indents, help and trouble.

---@type fun(name: string, body: fun(editor: kenpali.test.Editor)), table<string, function>
local test, probes = ...

---@param editor kenpali.test.Editor
---@param file string
---@param text string
---@param groups table<string, string> The highlight group at the start of each piece of text.
local function check_highlights(editor, file, text, groups)
  editor:open_without_server(file, text)
  for piece, group in pairs(groups) do
    editor:expect(piece, "^" .. group .. "$", function(wanted)
      local line, column = unpack(vim.fn.searchpos([[\V\C]] .. vim.fn.escape(wanted, "\\"), "cnw"))
      return vim.fn.synIDattr(vim.fn.synID(line, column, 0), "name")
    end, piece)
  end
end

test("file types and comments", function(editor)
  local types = {
    ["a.kpc"] = "kenpali // %s",
    ["a.kpcm"] = "kenpali // %s",
    ["B.KPCM"] = "kenpali // %s",
    ["B.KP.JSON"] = "kenpali-json ",
    ["a.kp.json"] = "kenpali-json ",
    ["a.ejson"] = "ejson # %s",
    ["a.crlf.json"] = "crlf ",
    ["a.json"] = "json ",
  }
  for file, expected in pairs(types) do
    editor:open_without_server(file, "")
    editor:expect(file, "^" .. vim.pesc(expected) .. "$", function()
      return vim.bo.filetype .. " " .. vim.bo.commentstring
    end)
  end
end)

test("highlighting of Kenpali Code", function(editor)
  local code = [[
// example: 1
double = (n) => if(n.big, then: $ -2.5e3, else: $ null);
["a\n\q//b", `c
d`, Number] | text/trim | sum]]
  check_highlights(editor, "a.kpc", code, {
    ["example"] = "kenpaliDirective",
    ["double"] = "kenpaliFunction",
    ["if"] = "kenpaliControl",
    ["big"] = "kenpaliProperty",
    ["then"] = "kenpaliProperty",
    ["e3"] = "kenpaliNumber",
    ["null"] = "kenpaliNull",
    ["\\n"] = "kenpaliEscape",
    ["\\q"] = "kenpaliBadEscape",
    ["//b"] = "kenpaliString",
    ["d`"] = "kenpaliRawString",
    ["Number"] = "kenpaliType",
    ["text"] = "kenpaliModule",
    ["trim"] = "kenpaliFunction",
    ["sum"] = "kenpaliFunction",
  })
end)

test("highlighting of an example over several lines", function(editor)
  local code = "// example: total([\n//   250, `a\n//   ])\n// example: 1 >> 7\n//   prose\nnull"
  check_highlights(editor, "a.kpc", code, {
    ["total"] = "kenpaliFunction",
    ["//   250"] = "kenpaliMargin",
    ["250"] = "kenpaliNumber",
    ["7"] = "kenpaliNumber",
    ["prose"] = "kenpaliComment",
    ["null"] = "kenpaliNull",
  })
end)

test("highlighting of the other languages", function(editor)
  check_highlights(editor, "a.ejson", 'define a = {"k": 0x1F}; # note', {
    ["define"] = "ejsonKeyword",
    ['"k"'] = "ejsonKeyString",
    ["1F"] = "ejsonNumber",
    ["note"] = "ejsonComment",
  })
  check_highlights(editor, "a.kp.json", '{"type": "literal", "value": "text"}', {
    ["literal"] = "kenpaliJsonTag",
    ["value"] = "kenpaliJsonKeyString",
    ["text"] = "kenpaliJsonString",
  })
  check_highlights(editor, "a.crlf.json", '{"lang": "VO", "type": "text"}', {
    ["VO"] = "kenpaliJsonTag",
    ["text"] = "kenpaliJsonString",
  })
end)

test("indenting follows brackets, but not those in text", function(editor)
  editor:open_without_server("a.kpc", "")
  editor:keys('if = (x) => [<CR>"(", // {<CR>{<CR>a: 1,<CR>},<CR>];<CR>f<Esc>')
  editor:expect_text('f = (x) => [\n    "(", // {\n    {\n        a: 1,\n    },\n];\nf')
end)

test("indenting agrees with the formatter", function(editor)
  local formatted = [[
average = (numbers) =>
    // Not "rounded": (
    numbers
    | sum
    | div(numbers | length);
rows
| forEach((row) => (
    total = if(
        row | isEmpty,
        then: $ ")",
        else: $ row | average,
    );

    write(total)
))
| toArray]]
  editor:open_without_server("a.kpc", (formatted:gsub("\n +", "\n ")))
  editor:keys("gg=G")
  editor:expect_text(formatted)
end)

test("indenting leaves raw strings alone", function(editor)
  editor:open_without_server("a.kpc", "[\n`a\n\n  b`,\n1,\n]")
  editor:keys("gg=G")
  editor:expect_text("[\n    `a\n\n  b`,\n    1,\n]")
end)

test("values are readable, unless the user has coloured hints", function(editor)
  local function colours()
    return vim.wo.winhighlight
  end
  editor:open_without_server("a.kpc", "1")
  editor:expect("Kenpali", "^LspInlayHint:Comment$", colours)
  editor:open_without_server("a.txt", "1")
  editor:expect("another file type", "^$", colours)
  editor:call(function()
    vim.cmd.highlight("LspInlayHint guifg=Red")
  end)
  editor:open_without_server("b.kpc", "1")
  editor:expect("the user's colour", "^$", colours)
end)

test("the help page", function(editor)
  editor:keys(":helptags ALL<CR>:help :Kenpali<CR>")
  editor:expect("help", "^kenpali.txt:", probes.place)
end)

test("a missing server is explained", function(editor)
  editor:keys(':lua vim.lsp.config("kenpali", { cmd = { "kenpali-absent" } })<CR>')
  editor:expect("the setting", "absent", function()
    return vim.lsp.config.kenpali.cmd[1]
  end)
  editor:open_without_server("a.kpc", "1")
  editor:expect("advice", "cannot find `kenpali%-absent`.*cargo install", probes.messages)
  editor:keys(":checkhealth kenpali<CR>")
  editor:expect("health", "ERROR Cannot find", function()
    return table.concat(vim.fn.getline(1, "$"), "\n")
  end)
end)

test("health", function(editor)
  editor:open("a.kpc", "1")
  editor:keys(":checkhealth kenpali<CR>")
  editor:expect("health", "OK kenpali %d.*OK Serving 1 buffer", function()
    return table.concat(vim.fn.getline(1, "$"), "\n")
  end)
end)

test("a crash is explained, and a restart recovers", function(editor)
  editor:open("a.kpc", "nope")
  editor:call(function()
    for _, child in ipairs(vim.api.nvim_get_proc_children(vim.fn.getpid())) do
      vim.uv.kill(child, "sigkill")
    end
  end)
  editor:expect("advice", "crashed.*:Kenpali restart", probes.messages)
  editor:keys(":Kenpali restart<CR>")
  editor:expect("errors", "^nameNotDefined nope$", probes.errors)
end)

test("a restart replaces the running server", function(editor)
  editor:open("a.kpc", "1")
  editor:keys(":Kenpali restart<CR>ccnope<Esc>")
  editor:expect("errors", "^nameNotDefined nope$", probes.errors)
  editor:expect("servers", "^{ 2 }$", function()
    return vim.inspect(vim.tbl_map(function(client)
      return client.id
    end, vim.lsp.get_clients()))
  end)
  assert(not editor:call(probes.messages):find("crashed"), "a restart was taken for a crash")
end)
