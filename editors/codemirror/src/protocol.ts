// The messages between a page and its workers.

import type { LanguageService, SourceOptions } from "kenpali-wasm";

export type Method = Exclude<keyof LanguageService, "update" | "free">;

export type Answer<M extends Method> = ReturnType<LanguageService[M]>;

export interface Question<M extends Method = Method> {
  document: number;
  text: string;
  method: M;
  offset: number;
}

/** Only `ask` gets a reply. */
export type Request =
  { open: number; options: SourceOptions } | { ask: Question } | { close: number };

export type Reply = { answer: unknown } | { failure: string };

/** A worker says `loaded` once, when it has its WebAssembly. */
export type Message = Reply | "loaded";
