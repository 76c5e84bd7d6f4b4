import { type Command, keymap } from "@codemirror/view";
import { orNothing, session } from "./session.js";

/** Formats the document, unless it has a syntax error or is edited before the answer comes. */
export const formatKenpali: Command = (view) => {
  const current = view.plugin(session);
  if (!current || view.state.readOnly) return false;
  void orNothing(current.read("formatEdits")).then((changes) => {
    if (changes?.length) view.dispatch({ changes, userEvent: "input.format" });
  });
  return true;
};

export const formatting = keymap.of([{ key: "Shift-Alt-f", run: formatKenpali }]);
