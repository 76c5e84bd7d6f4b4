-- The plugin with the tree-sitter grammar installed, and the grammar's queries.

---@type fun(name: string, body: fun(editor: kenpali.test.Editor)), table<string, function>
local test = ...

---@param editor kenpali.test.Editor
local function install(editor)
  editor:call(function()
    vim.opt.runtimepath:append(vim.env.KENPALI_TEST_GRAMMAR)
  end)
end

---@return string
local function highlighter()
  return vim.b.ts_highlight and "tree-sitter" or vim.bo.syntax
end

---@return string
local function health()
  vim.cmd("checkhealth kenpali")
  local report = table.concat(vim.fn.getline(1, "$"), "\n")
  vim.cmd.bwipeout()
  return report
end

---@param name string
---@param capture string
---@return string texts Of the captured nodes, with `¦` between them.
local function captured(name, capture)
  local query, texts = assert(vim.treesitter.query.get("kenpali", name)), {}
  for id, node in query:iter_captures(vim.treesitter.get_parser(0):parse()[1]:root(), 0) do
    if query.captures[id] == capture then
      table.insert(texts, vim.treesitter.get_node_text(node, 0))
    end
  end
  return table.concat(texts, "¦")
end

test("grammar: highlights code and examples", function(editor)
  install(editor)
  editor:open_without_server("a.kpc", "// example: twice(77)\ntwice = (n) => if(n.big, then: $ 1);")
  local captures = {
    ["77"] = "number",
    ["twice ="] = "function",
    ["n)"] = "variable.parameter",
    ["if"] = "keyword.conditional",
    ["big"] = "property",
  }
  for piece, capture in pairs(captures) do
    editor:expect(piece, "^" .. capture .. "$", function(wanted)
      vim.treesitter.get_parser(0):parse(true)
      local line, column = unpack(vim.fn.searchpos([[\V]] .. wanted, "cnw"))
      local all = vim.treesitter.get_captures_at_pos(0, line - 1, column - 1)
      return all[#all] and all[#all].capture
    end, piece)
  end
  editor:expect("health", "OK The tree%-sitter grammar is installed", health)
end)

test("grammar: stops with the file type, and can be refused", function(editor)
  install(editor)
  editor:open_without_server("a.kpc", "1")
  editor:expect("at first", "^tree%-sitter$", highlighter)
  editor:keys(":set filetype=ejson<CR>")
  editor:expect("as another type", "^ejson$", highlighter)
  editor:keys(":let g:kenpali_treesitter = 0 | set filetype=kenpali<CR>")
  editor:expect("when refused", "^kenpali$", highlighter)
end)

test("grammar: a broken one leaves the syntax file in use", function(editor)
  vim.fn.mkdir(editor.folder .. "/parser")
  editor:write("parser/kenpali.so", "not a library")
  editor:call(function(folder)
    vim.opt.runtimepath:prepend(folder)
  end, editor.folder)
  install(editor)
  editor:open_without_server("a.kpc", "1")
  editor:expect("the highlighter", "^kenpali$", highlighter)
  editor:expect("health", "WARNING Cannot use the tree%-sitter grammar", health)
end)

test("grammar: indenting still leaves raw strings alone", function(editor)
  install(editor)
  editor:open_without_server("a.kpc", "[\n`a\n\n  b(`,\n`\n`,\n1,\n]")
  editor:keys("gg=G")
  editor:expect_text("[\n    `a\n\n  b(`,\n    `\n`,\n    1,\n]")
end)

test("grammar: folds", function(editor)
  install(editor)
  editor:open_without_server("a.kpc", "a = 1;\nb = (\n    [\n        1,\n    ]\n);\nb")
  editor:keys(":set foldmethod=expr foldexpr=v:lua.vim.treesitter.foldexpr()<CR>")
  editor:expect("the levels", "^0122210$", function()
    return table.concat(vim.tbl_map(vim.fn.foldlevel, vim.fn.range(1, 7)))
  end)
end)

test("grammar: locals, text objects and indents", function(editor)
  install(editor)
  editor:open_without_server("a.kpc", "[a, *b] = c.d;\nf = (x, key: y) =>\n    g(x, n: $ y);\nf")
  for _, row in ipairs({
    { "locals", "local.definition.var", "a¦b¦f" },
    { "locals", "local.definition.parameter", "x¦y" },
    { "locals", "local.reference", "a¦b¦c¦f¦x¦y¦g¦x¦y¦f" },
    { "textobjects", "function.inner", "g(x, n: $ y)¦y" },
    { "textobjects", "parameter.inner", "x¦key: y¦x¦n: $ y" },
    { "indents", "indent.begin", "[a, *b]¦f = (x, key: y) =>\n    g(x, n: $ y);¦" },
  }) do
    local name, capture, texts = unpack(row)
    local ending = name == "indents" and "" or "$"
    editor:expect(capture, "^" .. vim.pesc(texts) .. ending, captured, name, capture)
  end
end)
