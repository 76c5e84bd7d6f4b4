// One instance of kenpali.wasm, and the messages that `src/abi.rs` exchanges with it.

import { binary } from "./binary.js";
import { KenpaliError, type Location } from "./error.js";
import { type Json, stringify } from "./json.js";

interface Exports {
  memory: WebAssembly.Memory;
  start(): void;
  reserve(length: number): number;
  answer(): number;
  length(): number;
}

type Reply<T> =
  | { value: T }
  | { misuse: string }
  | { error: Pick<KenpaliError, "kind" | "message" | "details"> & { locations: Location[] } };

export type HostMessage =
  { output: string } | { name: string; positional: Json[]; named: Record<string, Json> };

/** Answers a running program, in JSON. It must not throw. */
export type Host = (message: HostMessage) => string;

/** At eight bytes each, room for the engine's frames of one stride, and for a host function. */
const STACK_PROBE: undefined[] = Array.from({ length: 12 * 1024 });

const encoder = new TextEncoder();
const decoder = new TextDecoder();

export class Instance {
  /** Set once a trap has left the memory in an unknown state. */
  isLost = false;
  readonly #exports: Exports;
  #host: Host | undefined;
  #panic: string | undefined;
  #handles = 0;

  constructor() {
    const host = {
      ask: (address: number, length: number) => {
        const reply = this.#host?.(JSON.parse(this.#read(address, length)));
        if (this.isLost) throw new Error("a request from a host function failed");
        this.#write(reply ?? "");
      },
      panicked: (address: number, length: number) => {
        this.#panic = this.#read(address, length);
      },
      milliseconds: () => performance.now(),
      has_stack_room: hasStackRoom,
    };
    this.#exports = new WebAssembly.Instance(binary(), { host }).exports as unknown as Exports;
    this.#exports.start();
  }

  newHandle(): number {
    this.#handles = (this.#handles + 1) >>> 0;
    return this.#handles;
  }

  request<T>(request: object, host?: Host): T {
    // Without this, a host function that runs Kenpali in turn could recurse unchecked.
    if (this.#host && !hasStackRoom()) throw tooDeep();
    const reply: Reply<T> = JSON.parse(this.#exchange(stringify(request), host));
    if ("value" in reply) return reply.value;
    if ("misuse" in reply) throw new TypeError(reply.misuse);
    const { kind, message, details, locations } = reply.error;
    throw Object.assign(new KenpaliError(kind, message, details), { locations });
  }

  #exchange(request: string, host: Host | undefined): string {
    const outer = this.#host;
    this.#host = host;
    try {
      this.#write(request);
      return this.#read(this.#exports.answer(), this.#exports.length());
    } catch (cause) {
      this.isLost = true;
      throw Object.assign(this.#explain(cause), { cause });
    } finally {
      this.#host = outer;
    }
  }

  #explain(cause: unknown): KenpaliError {
    if (/call stack|recursion/.test(String(cause))) return tooDeep();
    // Rust aborts without a panic only when it cannot allocate.
    if (this.#panic === undefined && /unreachable/i.test(String(cause))) {
      return new KenpaliError("memoryLimitExceeded", "WebAssembly has no more memory");
    }
    return new KenpaliError("internalError", `kenpali-wasm failed: ${this.#panic ?? cause}`);
  }

  #write(text: string): void {
    const bytes = encoder.encode(text);
    this.#bytes(this.#exports.reserve(bytes.length), bytes.length).set(bytes);
  }

  #read(address: number, length: number): string {
    return decoder.decode(this.#bytes(address, length));
  }

  /** Addresses arrive signed, so those past 2 GiB are negative. */
  #bytes(address: number, length: number): Uint8Array {
    return new Uint8Array(this.#exports.memory.buffer, address >>> 0, length >>> 0);
  }
}

/** A source of one instance, which is made when first needed and again when it is lost. */
export function renewedInstance(): () => Instance {
  let instance: Instance | undefined;
  return () => {
    if (!instance || instance.isLost) instance = new Instance();
    return instance;
  };
}

function tooDeep(): KenpaliError {
  return new KenpaliError("callDepthExceeded", "calls are nested too deep");
}

/** No engine tells how much of its stack is left, but arguments are pushed on it. */
function hasStackRoom(): boolean {
  try {
    Reflect.apply(Function.prototype, undefined, STACK_PROBE);
    return true;
  } catch {
    return false;
  }
}
