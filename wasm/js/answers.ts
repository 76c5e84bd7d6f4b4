// What the language service says. `src/service/convert.rs` writes these shapes.

import type { Location } from "./error.js";

/** Offsets into the text, as JavaScript counts them. */
export interface Span {
  from: number;
  to: number;
}

/** The edits of one list are in order, and all refer to the text before any of them. */
export interface Edit extends Span {
  insert: string;
}

export interface Diagnostic extends Span {
  /** Such as `nameNotDefined`. */
  code: string;
  severity: "error" | "warning" | "hint";
  /** Plain text, with code between backticks. So is `help`. */
  message: string;
  help: string | null;
  location: Location;
  /** Other places that explain it, such as the callers of a failed call. */
  labels: { message: string; location: Location }[];
  fixes: Fix[];
}

export interface Fix {
  title: string;
  edits: Edit[];
  /** Whether it cannot change a working program's result. */
  safe: boolean;
}

/** It never goes past the end of a line. */
export interface Token extends Span {
  kind:
    | "function"
    | "method"
    | "parameter"
    | "variable"
    | "property"
    | "class"
    | "namespace"
    | "keyword"
    | "string"
    | "number"
    | "comment"
    | "operator";
  isDeclaration: boolean;
  isLibrary: boolean;
}

export interface LiveValue {
  /** The offset that it follows. */
  at: number;
  /** Plain text, such as `= 114`. */
  label: string;
  tooltip: string | null;
}

/** A part of a pop-up. Its text is never markup, but `prose` has code between backticks. */
export interface Block {
  kind: "prose" | "code" | "output" | "rule";
  text: string;
}

export interface Hover extends Span {
  contents: Block[];
}

export interface Completions {
  /** The likeliest come first. The editor narrows them to the letters that are typed. */
  items: Completion[];
  /** Whether typing on may bring up others. */
  isIncomplete: boolean;
}

export interface Completion extends Edit {
  label: string;
  kind:
    | "function"
    | "method"
    | "variable"
    | "class"
    | "module"
    | "property"
    | "parameter"
    | "keyword";
  /** `insert` with a call's arguments to fill in, as a TextMate snippet. */
  snippet: string | null;
  /** A signature, a type or a value. */
  detail: string | null;
  documentation: Block[];
}
