import assert from "node:assert/strict";
import { test } from "node:test";
import { evaluate, KenpaliError, LanguageService, load } from "kenpali-wasm";

const NESTED = `${"up(".repeat(120)}0${")".repeat(120)}`;

/** Tries with ever more of the stack left, and gives the kinds of error until it succeeds. */
function fromFullStack(attempt: () => unknown): string[] {
  const kinds = new Set<string>();
  const descend = (depth: number): void => {
    try {
      descend(depth + 1);
    } catch (overflow) {
      if (depth % 200 !== 0) throw overflow;
      try {
        attempt();
      } catch (error) {
        if (error instanceof KenpaliError) kinds.add(error.kind);
        throw error;
      }
    }
  };
  descend(0);
  return [...kinds];
}

void test("after a trap, old values say that they are lost, and new programs run", () => {
  const old = load(NESTED);
  assert.deepEqual(
    fromFullStack(() => evaluate(NESTED)),
    ["callDepthExceeded"],
  );
  assert.throws(() => old.toJSON(), { kind: "valueLost" });
  assert.equal(evaluate(NESTED), 120);
});

void test("after a trap, a language service still has its text and its options", () => {
  const service = new LanguageService({ prelude: "step = 5;" });
  service.update(`add(step, ${NESTED})`);
  assert.deepEqual(
    fromFullStack(() => service.diagnostics()),
    ["callDepthExceeded"],
  );
  assert.equal(service.hover(0)?.to, "add".length);
  service.update("step | up");
  assert.equal(service.liveValues().at(-1)?.label, "→ 6");
});
