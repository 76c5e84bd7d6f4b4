import { type Action, type Diagnostic as Finding, linter } from "@codemirror/lint";
import { StateEffect, type Text } from "@codemirror/state";
import type { EditorView, ViewUpdate } from "@codemirror/view";
import type { Diagnostic, Fix } from "kenpali-wasm";
import { isSameSource, session } from "./session.js";
import { element, prose } from "./text.js";

const runEnded = StateEffect.define<null>();

async function findings(view: EditorView): Promise<Finding[]> {
  const { doc } = view.state;
  const onLate = () => view.dispatch({ effects: runEnded.of(null) });
  try {
    const found = await view.plugin(session)?.soon("diagnostics", 0, onLate);
    return found?.map((diagnostic) => finding(diagnostic, doc)) ?? [];
  } catch (error) {
    const message = `Kenpali cannot check this: ${error instanceof Error ? error.message : error}`;
    return [{ from: 0, to: doc.line(1).to, severity: "error", message }];
  }
}

function finding(diagnostic: Diagnostic, doc: Text): Finding {
  const { from, to, severity, code, message, help, labels, fixes } = diagnostic;
  const places = labels.map(({ location: { line, module }, message }) => {
    return `line ${line}${module === null ? "" : ` of ${module}`}: ${message}`;
  });
  const notes = [...places, ...(help === null ? [] : [help])];
  return {
    from,
    to,
    severity,
    source: code,
    message,
    renderMessage: () =>
      element("div", "", prose("", message), ...notes.map((it) => prose("cm-kenpali-note", it))),
    actions: fixes.map((fix) => action(fix, doc)),
  };
}

function action({ title, edits }: Fix, doc: Text): Action {
  return {
    name: title.replaceAll("`", ""),
    apply(view) {
      // A diagnostic outlives an edit for a moment, but its offsets do not.
      if (view.state.doc !== doc || view.state.readOnly) return;
      view.dispatch({ changes: edits, userEvent: "input.fix" });
    },
  };
}

function needsRefresh({ state, startState, transactions }: ViewUpdate): boolean {
  const hasRunEnded = transactions.some(({ effects }) => effects.some((it) => it.is(runEnded)));
  return hasRunEnded || !isSameSource(startState, state);
}

export const diagnostics = linter(findings, { delay: 300, needsRefresh });
