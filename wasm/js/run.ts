// Running programs.

import { KenpaliError } from "./error.js";
import { type HostMessage, type Instance, renewedInstance } from "./instance.js";
import { type Json, stringify, wellFormed } from "./json.js";
import type { Language } from "./service.js";

/** It must answer at once. `undefined` becomes `null`, and a program can catch what it throws. */
export type HostFunction = (positional: Json[], named: Record<string, Json>) => unknown;

/** How much one run may use. `Infinity` lifts a limit. A program cannot catch a spent budget. */
export interface Limits {
  /** A step is about one call or one element, on every machine. Unlimited by default. */
  steps?: number | undefined;
  /** 10,000 by default. */
  milliseconds?: number | undefined;
  /** The memory that values may hold: 512 by default, and at most 1,024. */
  memoryMib?: number | undefined;
  /** By default, as deep as the JavaScript stack allows. */
  callDepth?: number | undefined;
}

export interface RunOptions {
  /** `kenpali` by default. `kenpali-json` is whichever dialect the document shows. */
  language?: Exclude<Language, "kenpali-module" | "ejson" | "crlf"> | undefined;
  /** Values and functions for the program. A name such as `shop/price` is in a module. */
  names?: Record<string, Json | HostFunction> | undefined;
  /** The source of each module that is written in Kenpali, by name. */
  modules?: Record<string, string> | undefined;
  limits?: Limits | undefined;
  /** Receives each line that `write` and `debug` print. */
  onOutput?: ((line: string) => void) | undefined;
}

/** Any Kenpali value. Each method runs with a fresh budget, and may throw a `KenpaliError`. */
export interface Value {
  /** Such as `Number` or `Function`. */
  readonly className: string;
  /** Calls a function. */
  call(positional?: readonly Json[], named?: Record<string, Json>): Value;
  /** A property of an object or an instance. */
  get(property: string): Value;
  /** Streams, sets and maps become arrays. A function is the error `notJson`. */
  toJSON(): Json;
  /** The text that Kenpali's `display` gives. */
  display(): string;
  /** Releases its memory now, and not when the garbage collector comes to it. */
  free(): void;
}

/** Runs a program, and gives its result as JSON. */
export function evaluate(source: string, options?: RunOptions): Json {
  const value = load(source, options);
  try {
    return value.toJSON();
  } finally {
    value.free();
  }
}

/** Runs a program, and gives its result as it is, so that a function can be called. */
export function load(source: string, options: RunOptions = {}): Value {
  const { names, limits, onOutput, ...others } = options;
  const named = Object.entries(names ?? {});
  const functions = new Map(
    named.filter((entry): entry is [string, HostFunction] => typeof entry[1] === "function"),
  );
  const finite = (limit: unknown) => (limit === Infinity ? Number.MAX_VALUE : limit);
  const plain = {
    ...others,
    names: Object.fromEntries(named.filter(([name]) => !functions.has(name))),
    limits: Object.fromEntries(Object.entries(limits ?? {}).map(([key, it]) => [key, finite(it)])),
  };
  const request = { source, functions: [...functions.keys()], options: plain };
  return new KeptValue(new Script(functions, onOutput), "load", request);
}

const runner = renewedInstance();

/** What the values of one program share. */
class Script {
  readonly instance: Instance = runner();
  readonly #functions: Map<string, HostFunction>;
  readonly #onOutput: RunOptions["onOutput"];

  constructor(functions: Map<string, HostFunction>, onOutput: RunOptions["onOutput"]) {
    this.#functions = functions;
    this.#onOutput = onOutput;
  }

  request<T>(request: object): T {
    if (this.instance.isLost) {
      throw new KenpaliError(
        "valueLost",
        "a failure has reset WebAssembly: load the program again",
      );
    }
    const thrown: Thrown = {};
    let result: T;
    try {
      result = this.instance.request({ script: request }, (it) => this.#answer(it, thrown));
    } catch (error) {
      if (error instanceof KenpaliError && error.kind === "hostError") {
        error.cause ??= thrown.byFunction;
      }
      throw error;
    }
    if ("byOutput" in thrown) throw thrown.byOutput;
    return result;
  }

  #answer(message: HostMessage, thrown: Thrown): string {
    if ("output" in message) {
      try {
        this.#onOutput?.(message.output);
      } catch (error) {
        thrown.byOutput ??= error;
      }
      return "";
    }
    const { name, positional, named } = message;
    try {
      return hostReply(() => this.#functions.get(name)?.(positional, named));
    } catch (error) {
      thrown.byFunction = error;
      const reason = wellFormed(error instanceof Error ? error.message : String(error));
      const details = { function: name, message: reason };
      return stringify({
        error: { kind: "hostError", message: `\`${name}\` failed: ${reason}`, details },
      });
    }
  }
}

/** Nothing may be thrown through WebAssembly, so it waits here until the request has ended. */
interface Thrown {
  byFunction?: unknown;
  byOutput?: unknown;
}

function hostReply(call: () => unknown): string {
  try {
    return stringify({ value: call() ?? null });
  } catch (error) {
    if (!(error instanceof KenpaliError)) throw error;
    const { kind, message, details } = error;
    return stringify({ error: { kind, message, details } });
  }
}

const unreachable = new FinalizationRegistry<[Instance, number]>((held) => release(...held));

function release(instance: Instance, handle: number): void {
  if (!instance.isLost) instance.request({ script: { free: handle } });
}

class KeptValue implements Value {
  readonly className: string;
  readonly #script: Script;
  readonly #handle: number;

  constructor(script: Script, kind: "load" | "call" | "get", request: object) {
    this.#script = script;
    this.#handle = script.instance.newHandle();
    unreachable.register(this, [script.instance, this.#handle], this);
    this.className = script.request({ [kind]: { ...request, into: this.#handle } });
  }

  call(positional: readonly Json[] = [], named: Record<string, Json> = {}): Value {
    return new KeptValue(this.#script, "call", { value: this.#handle, positional, named });
  }

  get(property: string): Value {
    return new KeptValue(this.#script, "get", { value: this.#handle, property });
  }

  toJSON(): Json {
    return this.#script.request({ toJson: this.#handle });
  }

  display(): string {
    return this.#script.request({ display: this.#handle });
  }

  free(): void {
    unreachable.unregister(this);
    release(this.#script.instance, this.#handle);
  }
}
