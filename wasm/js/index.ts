export type {
  Block,
  Completion,
  Completions,
  Diagnostic,
  Edit,
  Fix,
  Hover,
  LiveValue,
  Span,
  Token,
} from "./answers.js";
export { init } from "./binary.js";
export { KenpaliError, type Location } from "./error.js";
export type { Json } from "./json.js";
export type { HostFunction, Limits, RunOptions, Value } from "./run.js";
export { evaluate, load } from "./run.js";
export type { Config, Language, SourceOptions } from "./service.js";
export { check, format, LanguageService, parse } from "./service.js";
