-- The work of each .kpc program here, for Lua 5.4 and LuaJIT. Usage: twins.lua NAME SIZE

---@type table<string, fun(size: integer): any>
local work = {}

function work.calls(size)
  local coins = { 1, 2, 5, 10, 20 }
  local function ways(amount, kinds)
    if amount <= 0 or kinds == 0 then
      return amount == 0 and 1 or 0
    end
    return ways(amount - coins[kinds], kinds) + ways(amount, kinds - 1)
  end
  local total = 0
  for n = 1, size do
    total = total + ways(n % 40, 5)
  end
  return total
end

function work.closures(size)
  local total = 0
  local function compose(f, g)
    return function(x) return g(f(x)) end
  end
  local function shift(by)
    return function(x) return x + by end
  end
  local function scale(by)
    return function(x) return x * by % 10007 end
  end
  local function twice(f) return compose(f, f) end
  local function record(x) total = (total + x) % 999983 end
  for n = 1, size do
    compose(twice(compose(shift(n), scale(3))), record)(7)
  end
  return total
end

function work.patterns(size)
  local function bounce(position, speed, wall)
    if position + speed >= 0 and position + speed <= (wall or 97) then
      return position + speed, speed
    end
    return position, -speed
  end
  local function advance(ball)
    local x, dx = bounce(ball.place[1], ball.speed[1])
    local y, dy = bounce(ball.place[2], ball.speed[2], 61)
    local moved = { place = { x, y }, speed = { dx, dy }, trail = { ball.trail[2], ball.trail[3], x } }
    for key, value in pairs(ball) do
      moved[key] = moved[key] or value
    end
    return moved
  end
  local ball = { place = { 3, 4 }, speed = { 5, 7 }, trail = { 0, 0, 0 }, colour = "red" }
  for _ = 2, size do
    ball = advance(ball)
  end
  return { ball.place, ball.trail, ball.colour, ball.spin or 0 }
end

function work.objects(size)
  local defaults, pages, best = { method = "GET", cached = false }, {}, nil
  local function merge(parts)
    local whole = {}
    for _, part in ipairs(parts) do
      for key, value in pairs(part) do
        whole[key] = value
      end
    end
    return whole
  end
  for n = 1, size do
    local details = { page = n * 37 % 211, timing = { wait = n % 17, send = n % 29 } }
    local entry = merge({ defaults, details, n % 4 == 0 and { cached = true } or {} })
    if not entry.cached then
      pages[entry.page] = pages[entry.page] or {}
      table.insert(pages[entry.page], entry)
    end
  end
  for page, entries in pairs(pages) do
    local costs, total = {}, 0
    for index, entry in ipairs(entries) do
      costs[index] = entry.timing.wait + entry.timing.send
      total = total + costs[index]
    end
    table.sort(costs)
    if not best or total > best.total or (total == best.total and page > best.page) then
      best = { page = page, hits = #costs, worst = costs[#costs], total = total }
    end
  end
  return best
end

function work.pipeline(size)
  local seed, state = 1, 0
  for _ = 1, size do
    if seed > 9000 then
      state = (state * 3 + math.floor(seed / 16)) % 8191
    end
    seed = (seed * 75 + 74) % 65537
  end
  return state
end

function work.streams(size)
  local readings, rises, peak, edges, seen, distinct = {}, 0, 0, 0, {}, 0
  for n = 1, size do
    readings[n] = n * n % 251
  end
  for n = 2, size do
    rises = rises + (readings[n] > readings[n - 1] and 1 or 0)
  end
  for first = 1, size - 3 do
    local total = 0
    for n = first, first + 3 do
      total = total + readings[n]
    end
    peak = math.max(peak, total)
  end
  for first = 1, size, 5 do
    local least, greatest = math.huge, -math.huge
    for n = first, math.min(first + 4, size) do
      least, greatest = math.min(least, readings[n]), math.max(greatest, readings[n])
    end
    edges = edges + least + greatest
  end
  for _, reading in ipairs(readings) do
    distinct, seen[reading] = distinct + (seen[reading] and 0 or 1), true
  end
  return { rises, peak, edges, distinct }
end

function work.grid(side)
  local open, open_count = {}, 0
  for x = 1, side do
    for y = 1, side do
      if (x * x + y * 7) % 5 ~= 0 then
        open[x .. "," .. y], open_count = true, open_count + 1
      end
    end
  end
  local distances, queue, farthest, total = { ["1,1"] = 0 }, { { 1, 1 } }, 0, 0
  for _, cell in ipairs(queue) do
    local x, y = cell[1], cell[2]
    farthest = distances[x .. "," .. y]
    total = total + farthest
    for _, neighbour in ipairs({ { x + 1, y }, { x - 1, y }, { x, y + 1 }, { x, y - 1 } }) do
      local key = neighbour[1] .. "," .. neighbour[2]
      if open[key] and not distances[key] then
        distances[key], queue[#queue + 1] = farthest + 1, neighbour
      end
    end
  end
  return { open_count, #queue, farthest + 1, total }
end

--- LuaJIT has no `utf8`. No letter here takes more than two bytes.
function work.strings(size)
  local words, letter = { "naïve", "balloon", "größer", "keep", "smörgås", "address" }, "[^\128-\191][\128-\191]*"
  local function encode(word, by)
    return (word:gsub(letter, function(old)
      local first, second = old:byte(1, 2)
      local code = (second and (first - 192) * 64 + second - 128 or first) + by
      return code < 128 and string.char(code) or string.char(192 + math.floor(code / 64), 128 + code % 64)
    end))
  end
  local encoded, letters, doubled, stems, stem_count = {}, {}, 0, {}, 0
  for n = 1, size do
    encoded[n] = encode(words[n % 6 + 1], n % 5)
  end
  local text = table.concat(encoded, " ")
  for each in text:gmatch(letter) do
    doubled = doubled + (each == letters[#letters] and 1 or 0)
    letters[#letters + 1] = each
  end
  local second_to_fourth = letter .. "(" .. letter:rep(3) .. ")"
  for word in text:gmatch("[^ ]+") do
    local stem = word:match(second_to_fourth)
    stem_count, stems[stem] = stem_count + (stems[stem] and 0 or 1), true
  end
  return { doubled, stem_count, table.concat(letters, "", math.max(1, #letters - 11)) }
end

function work.queens(size)
  local function is_safe(placed, row, column)
    for rows_up = 1, row - 1 do
      local other = placed[row - rows_up]
      if other == column or math.abs(other - column) == rows_up then
        return false
      end
    end
    return true
  end
  local function solutions(side, placed, row)
    if row > side then
      return 1
    end
    local total = 0
    for column = 1, side do
      if is_safe(placed, row, column) then
        placed[row] = column
        total = total + solutions(side, placed, row + 1)
      end
    end
    return total
  end
  local total = 0
  for _ = 1, size do
    total = total + solutions(7, {}, 1)
  end
  return total
end

function work.graph(nodes)
  local links, seen, parts, largest = {}, {}, 0, 0
  local function link(from, to)
    links[from] = links[from] or {}
    table.insert(links[from], to)
  end
  for n = 1, nodes do
    if n % 3 ~= 0 then
      local other = (n * n + 11) % nodes + 1
      link(n, other)
      link(other, n)
    end
  end
  for start in pairs(links) do
    if not seen[start] then
      local pending, members = { start }, 0
      seen[start] = true
      while #pending > 0 do
        members = members + 1
        for _, node in ipairs(links[table.remove(pending)]) do
          if not seen[node] then
            seen[node], pending[#pending + 1] = true, node
          end
        end
      end
      parts, largest = parts + 1, math.max(largest, members)
    end
  end
  return { parts, largest }
end

function work.table(letters)
  local function word(seed)
    local bases, result = { "a", "c", "g", "t" }, {}
    for n = 1, letters do
      result[n] = bases[n * n * seed % 97 % 4 + 1]
    end
    return result
  end
  local other, above = word(5), {}
  for column = 0, letters do
    above[column + 1] = column
  end
  for _, letter in ipairs(word(3)) do
    local row = { above[1] + 1 }
    for column = 1, letters do
      local swapped = above[column] + (other[column] == letter and 0 or 1)
      row[column + 1] = math.min(swapped, row[column] + 1, above[column + 1] + 1)
    end
    above = row
  end
  return above[#above]
end

---@param value integer|string|table
---@return string
local function json(value)
  if type(value) ~= "table" then
    return (type(value) == "string" and '"%s"' or "%d"):format(value)
  end
  local parts = {}
  for key, part in pairs(value) do
    parts[#parts + 1] = (value[1] and "" or json(key) .. ": ") .. json(part)
  end
  return (value[1] and "[%s]" or "{%s}"):format(table.concat(parts, ", "))
end

print(json(work[arg[1]](math.floor(assert(tonumber(arg[2]))))))
