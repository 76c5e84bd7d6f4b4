import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";
import { test } from "node:test";
import { check, format } from "kenpali-wasm";

const folder = path.join(import.meta.dirname, "../examples");

void test("the examples are formatted, and have only the slips that they mean to", () => {
  const findings = fs.globSync("*.kpc", { cwd: folder }).flatMap((name) => {
    const program = fs.readFileSync(path.join(folder, name), "utf8");
    const data = path.join(folder, name.replace(".kpc", ".json"));
    const input = fs.existsSync(data) ? JSON.parse(fs.readFileSync(data, "utf8")) : undefined;
    assert.equal(format(program, { config: { format: { width: 60 } } }), program);
    return check(program, { input }).map(({ code }) => `${name}: ${code}`);
  });
  assert.deepEqual(findings, ["mistakes.kpc: missingProperty", "mistakes.kpc: nameNotDefined"]);
});
