// Runs conformance cases for xtask/src/conformance/node.rs, which judges what comes out.

import { evaluate, KenpaliError, load, parse, type RunOptions } from "kenpali-wasm";

interface Case {
  /** The arguments of the `kenpali` command that does the same. */
  words: string[];
  source: string;
}

/** The larger cases take long in a debug build. */
const limits = { milliseconds: 120_000 };

function print({ words, source }: Case): string {
  if (words[0] === "parse") {
    return JSON.stringify(parse(source, { positions: words.includes("--positions") }));
  }
  const language = words[words.indexOf("--lang") + 1] as RunOptions["language"];
  if (words.includes("--json")) return JSON.stringify(evaluate(source, { language, limits }));
  return load(source, { language, limits }).display();
}

function outcome(request: Case): object {
  try {
    return { printed: print(request) };
  } catch (error) {
    // Only a trap has a cause here.
    if (!(error instanceof KenpaliError) || error.cause) return { broke: String(error) };
    return { failed: JSON.stringify({ type: error.kind, details: error.details }) };
  }
}

// Not `readline`, to which U+2028 ends a line.
let unread = "";
for await (const chunk of process.stdin.setEncoding("utf8")) {
  const lines = (unread + chunk).split("\n");
  unread = lines.pop() ?? "";
  for (const line of lines) console.log(JSON.stringify(outcome(JSON.parse(line))));
}
