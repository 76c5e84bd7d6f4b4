-- Live values in a project: modules, one call at a time, and large values.

---@type fun(name: string, body: fun(editor: kenpali.test.Editor)), table<string, function>
local test, probes = ...

local PRICES = "$0withTax = (n) => (\n    tax = n | mul(2);\n    n | add(tax)\n);"

local function lenses()
  local marks = vim.api.nvim_buf_get_extmarks(0, -1, 0, -1, { details = true })
  local texts = {}
  for _, mark in ipairs(marks) do
    for _, chunk in ipairs(mark[4].virt_text or {}) do
      table.insert(texts, chunk[2] == "LspCodeLens" and chunk[1] or "")
    end
  end
  return table.concat(texts)
end

test("a module shows the values of a closed program, and follows its edits", function(editor)
  editor:write("main.kpc", "prices/withTax(21)")
  editor:open("prices.kpcm", PRICES)
  editor:expect("values", "2: [^\n]*42", probes.hints)
  editor:insist("2G^K", "main%.kpc", probes.other_windows)
  editor:keys(":fclose!<CR>:split main.kpc<CR>f2r4<C-w>p")
  editor:expect("values", "2: [^\n]*82", probes.hints)
end)

test("calls: the lens, the keys and the picker", function(editor)
  editor:write("main.kpc", "1 | to(150) | transform(prices/withTax) | sum")
  editor:open("prices.kpcm", PRICES)
  editor:expect("the lens", "^150 calls$", lenses)
  editor:keys("]k")
  editor:expect("the lens", "^Call 1 of 150: withTax%(1%) → 3$", lenses)
  editor:keys("[k")
  editor:expect("values", '2: "[^\n,·]* 300"', probes.hints)

  editor:call(function()
    -- Neovim's own list cannot be driven from outside. This takes the last page's first call.
    vim.ui.select = function(items, options, choose)
      local more = vim.iter(items):find(function(item)
        return options.format_item(item):find("more…$")
      end)
      choose(more or items[1])
    end
  end)
  editor:keys(":lua vim.lsp.codelens.run()<CR>")
  editor:expect("the lens", "^Call 101 of 150", lenses)
  editor:keys(":Kenpali calls withTax(77)<CR>")
  editor:expect("values", '2: "[^\n,·]* 154"', probes.hints)
  editor:keys(":Kenpali all<CR>")
  editor:expect("the lens", "^150 calls$", lenses)
end)

test("a large value opens as a read-only document", function(editor)
  editor:open("a.kpc", "$0rows = 1 | to(900) | transform((id) => {id:}) | toArray;\nrows | length")
  editor:keys(":Kenpali value<CR>")
  editor:expect("the value", "^%[\n    {id: 1},.*{id: 900},\n%]$", probes.other_windows)
  editor:expect("read-only", "^false kenpali$", function()
    local options = vim.bo[vim.fn.bufnr("kenpali://value")]
    return tostring(options.modifiable) .. " " .. options.syntax
  end)
end)

test("commands: code", function(editor)
  editor:open("a.kp.json", '{"type": "literal", "value": $017}')
  editor:keys(":Kenpali code<CR>")
  editor:expect("the code", "^17$", probes.other_windows)
  editor:keys("r8")
  editor:expect("the code", "^87$", probes.other_windows)
end)
