import assert from "node:assert/strict";
import * as fs from "node:fs";
import { test } from "node:test";
import { evaluate, init } from "kenpali-wasm";

void test("loading can be tried again, from the module's bytes", async () => {
  await assert.rejects(init(new Uint8Array(8)), WebAssembly.CompileError);
  await init(fs.readFileSync(new URL(import.meta.resolve("kenpali-wasm/kenpali.wasm"))));
  assert.equal(evaluate("1 | up"), 2);
});
