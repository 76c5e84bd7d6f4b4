// Finding and compiling kenpali.wasm.

type Source = URL | string | BufferSource | WebAssembly.Module;

let compiled: WebAssembly.Module | undefined;
let loading: Promise<void> | undefined;

/**
 * Loads the WebAssembly. A browser must await this before anything else, and Node need not.
 *
 * @param source The address or the contents of kenpali.wasm, if it is not beside this module.
 */
export function init(source?: URL | string | BufferSource | WebAssembly.Module): Promise<void> {
  loading ??= compile(source ?? ownAddress()).then(
    (module) => {
      compiled ??= module;
    },
    (error: unknown) => {
      loading = undefined;
      throw error;
    },
  );
  return loading;
}

/** @internal */
export function binary(): WebAssembly.Module {
  if (compiled) return compiled;
  const bytes = readFile(ownAddress());
  if (!bytes) throw new Error("kenpali-wasm is not loaded yet: `await init()` first");
  compiled = new WebAssembly.Module(bytes);
  return compiled;
}

/** Bundlers know this very expression, and ship the file that it names. */
function ownAddress(): URL {
  return new URL("./kenpali.wasm", import.meta.url);
}

/** Without an `import`, which a bundler for browsers would try to follow. */
function readFile(address: URL): BufferSource | undefined {
  if (address.protocol !== "file:") return undefined;
  return globalThis.process?.getBuiltinModule?.("node:fs").readFileSync(address);
}

async function compile(source: Source): Promise<WebAssembly.Module> {
  if (source instanceof WebAssembly.Module) return source;
  if (!(source instanceof URL) && typeof source !== "string") return WebAssembly.compile(source);
  const bytes = source instanceof URL && readFile(source);
  if (bytes) return WebAssembly.compile(bytes);
  try {
    const response = await fetch(source);
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    // Streaming lets the browser cache the machine code, but it insists on the media type.
    return await (response.headers.get("content-type") === "application/wasm"
      ? WebAssembly.compileStreaming(response)
      : WebAssembly.compile(await response.arrayBuffer()));
  } catch (cause) {
    throw new Error(`cannot load ${source}: ${cause instanceof Error ? cause.message : cause}`, {
      cause,
    });
  }
}
