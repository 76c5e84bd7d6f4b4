import {
  autocompletion,
  type CompletionContext,
  type CompletionResult,
  completionStatus,
  insertCompletionText,
  type Completion as Option,
  pickedCompletion,
  snippet,
  startCompletion,
} from "@codemirror/autocomplete";
import { EditorState } from "@codemirror/state";
import type { Completion } from "kenpali-wasm";
import { orNothing, session } from "./session.js";
import { popUp } from "./text.js";

const TRIGGER = /(?:[\p{L}\p{N}_./|"]|\| )$/u;

const ICONS: Partial<Record<Completion["kind"], string>> = {
  module: "namespace",
  parameter: "property",
};

async function complete(context: CompletionContext): Promise<CompletionResult | null> {
  const { state, pos, view, explicit } = context;
  const before = state.sliceDoc(Math.max(0, pos - 2), pos);
  if (!explicit && !TRIGGER.test(before)) return null;
  // This has CodeMirror ask again after an edit, and not wait for an answer that will be dropped.
  context.addEventListener("abort", () => {}, { onDocChange: true });
  const onLate = () => {
    if (view?.state.selection.main.head !== pos || !view.hasFocus) return;
    // A list that the user has closed stays closed.
    if (!found?.items.length || completionStatus(view.state)) startCompletion(view);
  };
  const found = await orNothing(view?.plugin(session)?.soon("completions", pos, onLate));
  if (!found?.items.length) return null;
  // An item may also replace the dot before the word, which its label is not matched against.
  const start = Math.max(...found.items.map((item) => item.from));
  const from = state.sliceDoc(start, pos).startsWith(".") ? start + 1 : start;
  const gap = before.endsWith("|") ? " " : "";
  const options = found.items.map((item, rank) => option(item, rank, from - item.from, gap));
  // No `validFor`: the next key asks again, since this answer may have had no values.
  return { from, options };
}

function option(item: Completion, rank: number, lead: number, gap: string): Option {
  const { label, kind, detail, documentation } = item;
  return {
    label,
    type: ICONS[kind] ?? kind,
    boost: -Math.min(rank, 99),
    sortText: String(rank).padStart(4, "0"),
    ...(detail !== null && { detail }),
    ...(documentation.length > 0 && { info: () => popUp(documentation) }),
    apply(view, picked, from, to) {
      if (item.snippet !== null) {
        return snippet(gap + template(item.snippet))(view, picked, from - lead, to);
      }
      const insertion = insertCompletionText(view.state, gap + item.insert, from - lead, to);
      view.dispatch({ ...insertion, annotations: pickedCompletion.of(picked) });
    },
  };
}

/** A TextMate snippet in CodeMirror's syntax, which escapes only braces. */
function template(textMate: string): string {
  const parts = /\\([$\\])|\$(\d+)|(\$\{\d+:)|\{/g;
  const converted = textMate.replace(parts, (_, escaped, stop, placeholder) => {
    return escaped ?? placeholder ?? (stop ? `\${${stop}}` : "\\{");
  });
  return `${converted}\${0}`;
}

const languageData = [{ autocomplete: complete }];

export const completion = [autocompletion(), EditorState.languageData.of(() => languageData)];
