// Runs a draft, off the page's thread.

import { format, init, KenpaliError, type Location, load, type Value } from "kenpali-wasm";
import { type Draft, readInput } from "./draft.ts";

export interface Problem {
  kind: string;
  message: string;
  help?: string | undefined;
  location?: Location | undefined;
}

export interface Outcome {
  result: string | Problem;
  printed: string[];
  milliseconds: number;
}

const LIMITS = { milliseconds: 3000, memoryMib: 128 };
const MOST_LINES = 200;
const MOST_CHARACTERS = 200_000;

addEventListener("message", async ({ data: draft }: MessageEvent<Draft>) => {
  try {
    await init();
    postMessage(run(draft));
  } catch (error) {
    postMessage({ result: problem(error), printed: [], milliseconds: 0 } satisfies Outcome);
  }
});

function run(draft: Draft): Outcome {
  const input = readInput(draft.input);
  const printed: string[] = [];
  const onOutput = (line: string) => {
    if (printed.length <= MOST_LINES) printed.push(printed.length < MOST_LINES ? cut(line) : "…");
  };
  const start = performance.now();
  const outcome = (result: Outcome["result"]) => {
    return { result, printed, milliseconds: performance.now() - start };
  };
  let program: Value | undefined;
  let value: Value | undefined;
  try {
    program = load(draft.program, { limits: LIMITS, onOutput });
    value = input === undefined ? program : program.call([input]);
    const { text, isJson } = show(value);
    // The clock stops before the text is laid out.
    return { ...outcome(""), result: isJson && text === cut(text) ? layOut(text) : cut(text) };
  } catch (error) {
    return outcome({ ...problem(error), help: help(error, program, value) });
  } finally {
    program?.free();
    value?.free();
  }
}

function show(value: Value): { text: string; isJson: boolean } {
  try {
    return { text: JSON.stringify(value), isJson: true };
  } catch (error) {
    if (!(error instanceof KenpaliError && error.kind === "notJson")) throw error;
    return { text: value.display(), isJson: false };
  }
}

function layOut(json: string): string {
  return format(json, { language: "kenpali-json", config: { format: { width: 40, indent: 2 } } });
}

function cut(text: string): string {
  return text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS)}…` : text;
}

function problem(error: unknown): Problem {
  if (error instanceof KenpaliError) {
    return { kind: error.kind, message: error.message, location: error.locations[0] };
  }
  const message = error instanceof Error ? error.message : String(error);
  const isOfInput = error instanceof SyntaxError || error instanceof TypeError;
  return { kind: isOfInput ? "invalidInput" : "cannotRun", message };
}

function help(error: unknown, program?: Value, value?: Value): string | undefined {
  if (program && !value && program.className !== "Function") {
    return "The program is called with the input. Start it with `(input) =>`, or empty the input.";
  }
  const isSpent = error instanceof KenpaliError && error.kind.endsWith("LimitExceeded");
  if (isSpent && value?.className === "Stream") {
    return "The result may be an endless stream. End it with `| keepFirst(10)`.";
  }
  return undefined;
}
