import assert from "node:assert/strict";
import { test } from "node:test";
import { evaluate, type Json, KenpaliError, load, type RunOptions } from "kenpali-wasm";

/** Each failure must leave a value from before it in working order. */
const counter = load("cell = newVar(0); $ cell.set(cell.get() | up)");

function fails(source: string, expected: Partial<KenpaliError>, options?: RunOptions): void {
  const before = counter.call().toJSON();
  assert.throws(() => evaluate(source, options), { name: "KenpaliError", ...expected }, source);
  assert.equal(counter.call().toJSON(), Number(before) + 1);
}

void test("a result comes out as JSON", () => {
  const result = evaluate('{text: "é😀", squares: 1 | to(3) | transform((n) => mul(n, n))}');
  assert.deepEqual(result, { text: "é😀", squares: [1, 4, 9] });
  assert.equal(evaluate('{"type": "literal", "value": 4}', { language: "kenpali-json" }), 4);
  fails("[up]", { kind: "notJson" });
});

void test("a program's functions are called with arguments of both kinds", () => {
  const tools = load("{scale: (xs, by: = 2) => xs | transform(| mul(by))}");
  const scale = tools.get("scale");
  assert.deepEqual([tools.className, scale.className], ["Object", "Function"]);
  assert.deepEqual(scale.call([[1, 2]]).toJSON(), [2, 4]);
  assert.equal(scale.call([[1]], { by: 5 }).display(), "Stream [...]");
  assert.throws(() => scale.call(), { kind: "missingArgument" });
  assert.throws(() => tools.get("other"), { kind: "missingProperty" });

  tools.free();
  assert.throws(() => tools.get("scale"), { name: "TypeError", message: /freed/ });
  assert.deepEqual(scale.call([[3]], { by: 3 }).toJSON(), [9]);
});

void test("a host gives values, functions and modules, and sees what is printed", () => {
  const printed: string[] = [];
  const result = evaluate('write("hello"); money/taxed(shop/price("tea", 1 | to(2), size: 3))', {
    names: {
      rate: 0.5,
      "shop/price": (positional, named) => {
        assert.deepEqual([positional, named], [["tea", [1, 2]], { size: 3 }]);
        return 10;
      },
    },
    modules: { money: "taxed = (price) => price | mul(rate | up);" },
    onOutput: (line) => printed.push(line),
  });
  assert.deepEqual([result, printed], [15, ["hello"]]);
});

void test("an error has its kind, its details and its places", () => {
  const locations = [
    { module: "parts", line: 2, column: 20 },
    { module: null, line: 1, column: 7 },
  ];
  const modules = { parts: "\npick = (row) => row.name;" };
  fails(
    '["😀", parts/pick({id: 1})]',
    { kind: "missingProperty", details: { value: { id: 1 }, key: "name" }, locations },
    { modules },
  );
  fails("[1,\n  2 3]", { locations: [{ module: null, line: 2, column: 5 }] });
});

void test("what a host function throws can be caught, or else comes out as the cause", () => {
  const cause = new Error("no stock");
  const names: RunOptions["names"] = {
    broken: () => {
      throw cause;
    },
    refusing: () => {
      throw new KenpaliError("soldOut", "it is gone", { item: "tea" });
    },
    waiting: async () => 1,
  };
  const caught = evaluate("try(refusing, onError: (it) => [it.type, it.details])", { names });
  assert.deepEqual(caught, ["soldOut", { item: "tea" }]);
  fails("broken()", { kind: "hostError", message: "`broken` failed: no stock", cause }, { names });
  assert.throws(() => evaluate("waiting()", { names }), /cannot take this Promise/);
});

void test("a host function may run Kenpali, but not without end", () => {
  const names: RunOptions["names"] = { run: ([source]) => evaluate(String(source), { names }) };
  assert.equal(evaluate('run("run(`1 | up`) | up") | up', { names }), 4);
  const again: RunOptions = { names: { again: () => evaluate("again()", again) } };
  fails("again()", { kind: "callDepthExceeded" }, again);
});

void test("a runaway program meets its budget, which `try` cannot catch", () => {
  const endless = "try($ 1 | build(up) | toArray, onError: itself)";
  fails(endless, { kind: "stepLimitExceeded" }, { limits: { steps: 1000 } });
  fails(endless, { kind: "timeLimitExceeded" }, { limits: { milliseconds: 1 } });
  fails(endless, { kind: "memoryLimitExceeded" }, { limits: { memoryMib: 1 } });
});

void test("recursion of every kind ends in an error", () => {
  const nested = (start: string, next: string) =>
    `1 | to(50000) | running(start: ${start}, next: (_, state:) => ${next}) | last`;
  const sources = [
    "f = (n) => f(n) | up; f(0)",
    "f = (n) => [n] | transform(f) | toArray; f(0)",
    "f = (n) => [1, 2] | sort(by: f); f(0)",
    "f = $ try(f, onError: itself); f()",
    `${nested("[]", "[state]")} | display`,
    `eq(${nested("[]", "[state]")}, ${nested("[]", "[state]")})`,
    `${nested("[1]", "state | transform(up)")} | first`,
  ];
  for (const source of sources) fails(source, { kind: "callDepthExceeded" });
  fails(`${"[".repeat(5000)}${"]".repeat(5000)}`, { kind: "nestingTooDeep" });
  fails(`1${" | up".repeat(5000)}`, { kind: "nestingTooDeep" });

  const count = "f = (n) => if(n | eq(0), then: $ 0, else: $ f(n | down) | up); f(200)";
  assert.equal(evaluate(count), 200);
  fails(count, { kind: "callDepthExceeded" }, { limits: { callDepth: 100 } });
});

void test("a caller's mistake is a TypeError that names it", () => {
  const mistakes: [unknown, RegExp][] = [
    [{ limit: {} }, /unknown field `limit`/],
    [{ limits: { steps: -1 } }, /`limits.steps` must be more than 0/],
    [{ language: "ejson" }, /cannot be `ejson`/],
    [{ names: { size: Number.NaN } }, /NaN.*"size"/],
    [{ names: { sizes: new Map() } }, /Map.*"sizes"/],
    [{ names: { half: "\ud83d" } }, /surrogate/],
  ];
  for (const [options, message] of mistakes) {
    assert.throws(() => evaluate("1", options as RunOptions), { name: "TypeError", message });
  }
  const deep = Array.from({ length: 500 }).reduce<Json>((inner) => [inner], null);
  assert.throws(() => load("itself").call([deep]), { name: "TypeError", message: /too deep/ });
});
