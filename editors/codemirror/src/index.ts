import type { Extension } from "@codemirror/state";
import type { SourceOptions } from "kenpali-wasm";
import { completion } from "./completion.js";
import { diagnostics } from "./diagnostics.js";
import { editing } from "./editing.js";
import { formatting } from "./formatting.js";
import { highlighting } from "./highlighting.js";
import { hover } from "./hover.js";
import { liveValues } from "./live-values.js";
import { session, sourceOptions } from "./session.js";
import { theme } from "./theme.js";

export { formatKenpali } from "./formatting.js";

export interface KenpaliOptions extends SourceOptions {
  /** Whether values are shown at the ends of lines. They are by default. */
  liveValues?: boolean | undefined;
}

/** Highlighting, diagnostics, completion, hover, formatting and live values for Kenpali. */
export function kenpali(options: KenpaliOptions = {}): Extension {
  const { liveValues: showsValues = true, ...others } = options;
  return [
    sourceOptions.of(others),
    session,
    editing(options.config?.format?.indent),
    highlighting,
    diagnostics,
    completion,
    hover,
    formatting,
    showsValues ? liveValues : [],
    theme,
  ];
}
