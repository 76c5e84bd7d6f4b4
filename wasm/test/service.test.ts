import assert from "node:assert/strict";
import { test } from "node:test";
import { check, evaluate, format, LanguageService, parse, type Span } from "kenpali-wasm";

const codes = (...[source, options]: Parameters<typeof check>) =>
  check(source, options).map(({ code, severity }) => `${severity} ${code}`);

void test("a diagnostic's offsets and fixes are those of the JavaScript string", () => {
  const source = '"é😀"\r\n| lenght';
  const [found, ...others] = check(source);
  assert(found && others.length === 0);
  assert.equal(source.slice(found.from, found.to), "lenght");
  assert.deepEqual(found.location, { module: null, line: 2, column: 3 });
  assert.deepEqual(found.fixes[0]?.edits, [{ from: found.from, to: found.to, insert: "length" }]);
});

void test("a check knows the prelude, the modules, the input and the configuration", () => {
  const source = "(order) => money/double(order.cents) | mul(rate)";
  const options = { prelude: "rate = 2;", modules: { money: "double = (n) => n | mul(2);" } };
  assert.deepEqual(codes(source, { modules: options.modules }), ["error nameNotDefined"]);
  assert.deepEqual(codes(source, { ...options, input: { cents: 1 } }), []);
  assert.deepEqual(codes(source, { ...options, input: {} }), ["error missingProperty"]);
  const config = { lint: { unusedName: "error" } } as const;
  assert.deepEqual(codes("a = 1; 2", { config }), ["error unusedName"]);
  assert.throws(() => check("1", { config: { format: { width: -1 } } }), /in `config`/);
});

void test("formatting follows the configuration, in every language", () => {
  assert.equal(format("\ufeff[ 1,2 ]\r\n"), "\ufeff[1, 2]\r\n");
  const config = { format: { width: 20, indent: 2 } };
  assert.equal(
    format('{"first":1,"second":2}', { language: "ejson", config }),
    '{\n  "first": 1,\n  "second": 2\n}\n',
  );
  assert.throws(() => format("[1,"), { name: "KenpaliError" });
});

void test("a parsed program runs as Kenpali JSON", () => {
  const tree = JSON.stringify(parse("2 | mul(21)"));
  assert.equal(evaluate(tree, { language: "kenpali-json" }), 42);
  assert.deepEqual(parse(" 7", { positions: true }), {
    type: "literal",
    value: 7,
    start: 2,
    end: 2,
  });
});

void test("a service answers about its newest text", () => {
  const service = new LanguageService();
  service.update("old = 1 | up; old");
  assert.match(service.liveValues()[0]?.label ?? "", /2/);

  const text = 'cat = {name: "😀" | join};\ncat.name';
  const textOf = ({ from, to }: Span) => text.slice(from, to);
  service.update(text);
  assert.deepEqual(service.liveValues().at(-1), {
    at: text.length,
    label: '→ "😀"',
    tooltip: null,
  });
  const library = service.tokens().filter((token) => token.isLibrary);
  assert.deepEqual(library.map(textOf), ["join"]);
  const hover = service.hover(text.lastIndexOf("cat"));
  assert.equal(hover && textOf(hover), "cat");
  assert.match(JSON.stringify(hover?.contents), /😀/);
  assert.equal(service.completions(text.length).items[0]?.label, "name");
  assert.deepEqual(service.formatEdits(), [{ from: text.length, to: text.length, insert: "\n" }]);

  service.free();
  assert.throws(() => service.tokens(), /freed/);
});

void test("every half-typed text gets answers at every offset", () => {
  const service = new LanguageService();
  const whole = 'f = (a) => {b: "😀"};\r\nf(1).b';
  for (let length = 0; length <= whole.length; length++) {
    const text = whole.slice(0, length);
    service.update(text);
    const hovers = Array.from({ length: length + 2 }, (_, at) => service.hover(at) ?? []);
    const spans = [service.diagnostics(), service.tokens(), service.completions(length).items];
    for (const { from, to } of [...spans, ...hovers].flat())
      assert(from <= to && to <= length, text);
  }
});

void test("text that is nested too deep is an error, and the next is checked", () => {
  const nested = (depth: number) => `${"up(".repeat(depth)}1${")".repeat(depth)}`;
  assert.deepEqual(codes(nested(5000)), ["error nestingTooDeep"]);
  assert.deepEqual(codes(nested(120)), []);
});
