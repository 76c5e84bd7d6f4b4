#!/usr/bin/env python3
"""The work of each .kpc program here, in ordinary Python. Usage: twins.py NAME SIZE"""

import json
import sys
from collections import defaultdict, deque
from functools import reduce
from itertools import islice

# `cargo xtask bench` reads the programs and their sizes from this table.
SIZES = {
    "calls": 3000,
    "closures": 300_000,
    "patterns": 300_000,
    "objects": 400_000,
    "pipeline": 2_000_000,
    "streams": 600_000,
    "grid": 500,
    "strings": 200_000,
    "queens": 100,
    "graph": 300_000,
    "table": 1200,
}


def iterate(value, step):
    while True:
        yield value
        value = step(value)


def calls(size):
    coins = [1, 2, 5, 10, 20]

    def ways(amount, kinds):
        if amount <= 0 or kinds == 0:
            return 1 if amount == 0 else 0
        return ways(amount - coins[kinds - 1], kinds) + ways(amount, kinds - 1)

    return sum(ways(n % 40, 5) for n in range(1, size + 1))


def closures(size):
    total = 0

    def compose(f, g):
        return lambda x: g(f(x))

    def shift(by):
        return lambda x: x + by

    def scale(by):
        return lambda x: x * by % 10007

    def twice(f):
        return compose(f, f)

    def record(x):
        nonlocal total
        total = (total + x) % 999983

    for n in range(1, size + 1):
        compose(twice(compose(shift(n), scale(3))), record)(7)
    return total


def patterns(size):
    def bounce(position, speed, wall=97):
        if 0 <= position + speed <= wall:
            return position + speed, speed
        return position, -speed

    def advance(place, speed, trail, **others):
        (x, y), (dx, dy), (_, *recent) = place, speed, trail
        x, dx = bounce(x, dx)
        y, dy = bounce(y, dy, wall=61)
        return {"place": [x, y], "speed": [dx, dy], "trail": [*recent, x], **others}

    ball = {"place": [3, 4], "speed": [5, 7], "trail": [0, 0, 0], "colour": "red"}
    for _ in range(size - 1):
        ball = advance(**ball)
    return [ball["place"], ball["trail"], ball["colour"], ball.get("spin", 0)]


def objects(size):
    defaults = {"method": "GET", "cached": False}

    def request(n):
        details = {"page": n * 37 % 211, "timing": {"wait": n % 17, "send": n % 29}}
        return {**defaults, **details, **({"cached": True} if n % 4 == 0 else {})}

    def cost(entry):
        return entry["timing"]["wait"] + entry["timing"]["send"]

    def summary(page, entries):
        costs = sorted(map(cost, entries))
        return {"page": page, "hits": len(costs), "worst": costs[-1], "total": sum(costs)}

    pages = defaultdict(list)
    for entry in map(request, range(1, size + 1)):
        if not entry["cached"]:
            pages[entry["page"]].append(entry)
    rows = [summary(page, entries) for page, entries in pages.items()]
    return sorted(rows, key=lambda row: (row["total"], row["page"]))[-1]


def pipeline(size):
    seeds = islice(iterate(1, lambda seed: (seed * 75 + 74) % 65537), size)
    scaled = (seed // 16 for seed in seeds if seed > 9000)
    return reduce(lambda state, n: (state * 3 + n) % 8191, scaled, 0)


def streams(size):
    readings = [n * n % 251 for n in range(1, size + 1)]
    rises = sum(after > before for before, after in zip(readings, readings[1:]))
    peak = max(sum(readings[i : i + 4]) for i in range(size - 3))
    blocks = (readings[i : i + 5] for i in range(0, size, 5))
    edges = sum(edge for block in blocks for edge in (min(block), max(block)))
    return [rises, peak, edges, len(set(readings))]


def grid(side):
    span = range(1, side + 1)
    is_open = {(x, y) for x in span for y in span if (x * x + y * 7) % 5 != 0}
    distances = {(1, 1): 0}
    queue = deque(distances)
    while queue:
        x, y = cell = queue.popleft()
        for neighbour in (x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1):
            if neighbour in is_open and neighbour not in distances:
                distances[neighbour] = distances[cell] + 1
                queue.append(neighbour)
    return [len(is_open), len(distances), distances[cell] + 1, sum(distances.values())]


def strings(size):
    words = ["naïve", "balloon", "größer", "keep", "smörgås", "address"]

    def encode(word, by):
        return "".join([chr(ord(letter) + by) for letter in word])

    text = " ".join(encode(words[n % 6], n % 5) for n in range(1, size + 1))
    doubled = sum(text[i] == text[i - 1] for i in range(1, len(text)))
    stems = {word[1:4] for word in text.split(" ")}
    return [doubled, len(stems), text[-12:]]


def queens(size):
    def is_safe(placed, column):
        for rows_up, other in enumerate(placed, 1):
            if other == column or abs(other - column) == rows_up:
                return False
        return True

    def solutions(side, placed):
        if len(placed) == side:
            return 1
        safe = (column for column in range(1, side + 1) if is_safe(placed, column))
        return sum(solutions(side, [column, *placed]) for column in safe)

    return sum(solutions(7, []) for _ in range(size))


def graph(nodes):
    links, seen, parts = defaultdict(list), set(), []
    for n in range(1, nodes + 1):
        if n % 3 != 0:
            other = (n * n + 11) % nodes + 1
            links[n].append(other)
            links[other].append(n)
    for start in links:
        if start in seen:
            continue
        seen.add(start)
        pending, members = [start], 0
        while pending:
            members += 1
            for node in links[pending.pop()]:
                if node not in seen:
                    seen.add(node)
                    pending.append(node)
        parts.append(members)
    return [len(parts), max(parts)]


def table(letters):
    def word(seed):
        return ["acgt"[n * n * seed % 97 % 4] for n in range(1, letters + 1)]

    other, above = word(5), list(range(letters + 1))
    for letter in word(3):
        row = [above[0] + 1]
        for column in range(letters):
            swapped = above[column] + (other[column] != letter)
            row.append(min(swapped, row[column] + 1, above[column + 1] + 1))
        above = row
    return above[-1]


if __name__ == "__main__":
    name, size = sys.argv[1:]
    json.dump(globals()[name](int(size)), sys.stdout)
