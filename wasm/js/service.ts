// Questions about source text.

import type { Completions, Diagnostic, Edit, Hover, LiveValue, Token } from "./answers.js";
import { type Instance, renewedInstance } from "./instance.js";
import { type Json, stringify, wellFormed } from "./json.js";

export type Language =
  | "kenpali"
  | "kenpali-module"
  | "kenpali-0.17"
  | "kenpali-json"
  | "kenpali-json-0.17"
  | "kenpali-json-2023"
  | "ejson"
  | "crlf";

/** These tables of kenpali.toml, with the same keys. */
export interface Config {
  format?: { width?: number; indent?: number; examples?: boolean };
  lint?: Record<string, "off" | "hint" | "warning" | "error">;
  eval?: { enabled?: boolean; steps?: number; "memory-mib"?: number };
}

export interface SourceOptions {
  /** `kenpali` by default. */
  language?: Language | undefined;
  /** The source of a module whose definitions stand in for the names that the host gives. */
  prelude?: string | undefined;
  /** The source of each module, by name. */
  modules?: Record<string, string> | undefined;
  /** The program's result is called with this, for its values and its errors. */
  input?: Json | undefined;
  config?: Config | undefined;
}

/** What `kenpali check` reports, in order of position. */
export function check(source: string, options?: SourceOptions): Diagnostic[] {
  return askOnce(source, options, "diagnostics");
}

/** The formatted text. A syntax error is thrown as a `KenpaliError`. */
export function format(source: string, options?: SourceOptions): string {
  return askOnce(source, options, "format");
}

/** The program as Kenpali JSON. A syntax error is thrown as a `KenpaliError`. */
export function parse(
  source: string,
  options: { language?: Exclude<Language, "ejson" | "crlf">; positions?: boolean } = {},
): Json {
  const { positions = false, ...others } = options;
  return JSON.parse(askOnce(source, others, { parse: { positions } }));
}

/** What an editor needs for one text. It reuses its work from one version to the next. */
export class LanguageService {
  readonly #document: Document;

  constructor(options?: SourceOptions) {
    this.#document = new Document(options);
    unreachable.register(this, this.#document);
  }

  /** Gives the whole new text. Nothing is worked out until it is asked for. */
  update(text: string): void {
    // Half of a character is a normal state for a text that is being edited.
    this.#document.text = wellFormed(text);
  }

  diagnostics(): Diagnostic[] {
    return this.#document.ask("diagnostics");
  }

  /** For highlighting, in order. This never runs the program. */
  tokens(): Token[] {
    return this.#document.ask("tokens");
  }

  liveValues(): LiveValue[] {
    return this.#document.ask("liveValues");
  }

  hover(offset: number): Hover | null {
    return this.#document.ask({ hover: offset });
  }

  completions(offset: number): Completions {
    return this.#document.ask({ completions: offset });
  }

  /** `null` if the text has a syntax error. This never runs the program. */
  formatEdits(): Edit[] | null {
    return this.#document.ask("formatEdits");
  }

  /** Releases its memory now, and not when the garbage collector comes to it. */
  free(): void {
    this.#document.close();
  }
}

/** Apart from the one that runs scripts, so that no text can cost them their values. */
const analyser = renewedInstance();

const unreachable = new FinalizationRegistry<Document>((document) => document.close());

function askOnce<T>(source: string, options: SourceOptions | undefined, question: Question): T {
  const document = new Document(options);
  try {
    document.text = source;
    return document.ask(question);
  } finally {
    document.close();
  }
}

/** See `Question` in `src/service/mod.rs`. */
type Question = string | object;

/** It holds all that it takes to open itself again in a new instance. */
class Document {
  text = "";
  readonly #options: object;
  #opened: { instance: Instance; handle: number; text?: string };

  constructor({ input, ...others }: SourceOptions = {}) {
    this.#options = { ...others, input: input === undefined ? undefined : stringify(input) };
    this.#opened = this.#open();
  }

  ask<T>(question: Question): T {
    if (typeof this.text !== "string") throw new TypeError("the source must be a string");
    if (this.#opened.instance.isLost) this.#opened = this.#open();
    const { instance, handle, text: sent } = this.#opened;
    const text = sent === this.text ? undefined : this.text;
    const answer = instance.request<T>({ service: { ask: { document: handle, text, question } } });
    this.#opened.text = this.text;
    return answer;
  }

  close(): void {
    const { instance, handle } = this.#opened;
    if (!instance.isLost) instance.request({ service: { close: handle } });
  }

  #open(): { instance: Instance; handle: number } {
    const instance = analyser();
    const handle = instance.newHandle();
    instance.request({ service: { open: { document: handle, options: this.#options } } });
    return { instance, handle };
  }
}
