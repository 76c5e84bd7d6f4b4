import type { Json } from "./json.js";

export interface Location {
  /** `null` for the program itself. */
  module: string | null;
  /** From 1. */
  line: number;
  /** From 1, in code points. */
  column: number;
}

/** A syntax error, an error that a program threw, or a spent budget. */
export class KenpaliError extends Error {
  override name = "KenpaliError";
  /** Kenpali's error type, such as `missingProperty` or `stepLimitExceeded`. */
  readonly kind: string;
  readonly details: Record<string, Json>;
  /** Where it arose, and then the calls that led there. */
  readonly locations: Location[] = [];

  /** A host function throws one to give the program an error of its own kind. */
  constructor(kind: string, message: string, details: Record<string, Json> = {}) {
    super(message);
    this.kind = kind;
    this.details = details;
  }
}
