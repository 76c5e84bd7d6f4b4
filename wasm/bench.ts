// Prints the size of the built package, and its speed beside kenpali-js in this same process.
//
//     node wasm/bench.ts ../kenpali-js

import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as path from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { load } from "kenpali-wasm";

/** Small enough for the reference. */
const SIZES = {
  calls: 150,
  closures: 15_000,
  patterns: 15_000,
  objects: 20_000,
  pipeline: 100_000,
  streams: 4000,
  grid: 80,
  strings: 2000,
};

/** The least processor time of some runs, so that the first can warm up the compiler. */
function measure(runs: number, run: () => string): { answer: string; milliseconds: number } {
  const best = { answer: "", milliseconds: Infinity };
  for (let count = 0; count < runs; count++) {
    const start = process.threadCpuUsage();
    best.answer = run();
    const { user, system } = process.threadCpuUsage(start);
    best.milliseconds = Math.min(best.milliseconds, (user + system) / 1000);
  }
  return best;
}

const checkout = process.argv[2];
assert(checkout, "name a checkout of kenpali-js");
const { display, kpcall, kpeval, kpparse } = await import(
  pathToFileURL(path.resolve(checkout, "index.js")).href
);

const module = fs.readFileSync(new URL(import.meta.resolve("kenpali-wasm/kenpali.wasm")));
console.log(`${module.length} bytes, and ${gzipSync(module, { level: 9 }).length} gzipped`);

const speedUps = Object.entries(SIZES).map(([name, size]) => {
  const source = fs.readFileSync(new URL(`../xtask/bench/${name}.kpc`, import.meta.url), "utf8");
  const ours = measure(10, () => load(source).call([size]).display());
  const theirs = measure(2, () => display(kpcall(kpeval(kpparse(source)), [size], {})));
  assert.equal(ours.answer, theirs.answer, name);
  const speedUp = theirs.milliseconds / ours.milliseconds;
  const times = `${ours.milliseconds.toFixed(1)} ms to ${theirs.milliseconds.toFixed(0)} ms`;
  console.log(`${name}: ${speedUp.toFixed(0)} times as fast (${times})`);
  return speedUp;
});
const mean = Math.exp(speedUps.reduce((sum, it) => sum + Math.log(it), 0) / speedUps.length);
console.log(`geometric mean: ${mean.toFixed(0)} times as fast`);
