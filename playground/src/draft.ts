// What is being written, and the part of a link that holds it.

import type { Json } from "kenpali-wasm";

export interface Draft {
  program: string;
  input: string;
}

/** A short link must not unpack into more than a tab can hold. */
const MOST_BYTES = 8 << 20;

/** `undefined` if there is none. Text that is not JSON throws a `SyntaxError`. */
export function readInput(text: string): Json | undefined {
  // To `trim`, a byte-order mark is white space.
  return text.trim() === "" ? undefined : JSON.parse(text.replace(/^\ufeff/, " "));
}

export async function toFragment(draft: Draft): Promise<string> {
  const packed = new Blob([JSON.stringify(draft)])
    .stream()
    .pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return `#draft=${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

/** `undefined` if the fragment is not a draft's. One that is damaged throws. */
export async function fromFragment(fragment: string): Promise<Draft | undefined> {
  const base64 = /^#draft=(.*)/.exec(fragment)?.[1]?.replaceAll("-", "+").replaceAll("_", "/");
  if (base64 === undefined) return undefined;
  const text = new Blob([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))])
    .stream()
    .pipeThrough(new DecompressionStream("deflate"))
    .pipeThrough(atMost(MOST_BYTES));
  const { program, input } = await new Response(text).json();
  if (typeof program !== "string" || typeof input !== "string") throw new Error("not a draft");
  return { program, input };
}

function atMost(bytes: number): TransformStream<Uint8Array, Uint8Array> {
  let left = bytes;
  return new TransformStream({
    transform(chunk, controller) {
      left -= chunk.length;
      if (left < 0) throw new Error("too large");
      controller.enqueue(chunk);
    },
  });
}
