// What a key needs to know at once, and so cannot ask a worker.

import { type IndentContext, indentService, indentUnit } from "@codemirror/language";
import { EditorState, type Extension, Prec } from "@codemirror/state";

const languageData = [
  {
    commentTokens: { line: "//" },
    indentOnInput: /^\s*[)\]}]$/,
    closeBrackets: { brackets: ["(", "[", "{", '"', "`"], before: ")]}:;," },
  },
];

/** As the line above, but deeper after an opening bracket and shallower at a closing one. */
function indentation(context: IndentContext, offset: number): number {
  const { doc } = context.state;
  const line = doc.lineAt(offset);
  const isBreak = context.simulatedBreak === offset;
  if (line.number === 1 && !isBreak) return 0;
  const above = isBreak ? doc.sliceString(line.from, offset) : doc.line(line.number - 1).text;
  const opens = /[([{]\s*$/.test(above);
  const closes = /^\s*[)\]}]/.test(context.lineAt(offset).text);
  const levels = Number(opens) - Number(closes);
  return Math.max(0, context.countColumn(above, above.search(/\S|$/)) + levels * context.unit);
}

/** Unless the editor has a unit of its own, it indents as the formatter does. */
export function editing(indent = 4): Extension {
  return [
    EditorState.languageData.of(() => languageData),
    indentService.of(indentation),
    // The service reports an indent that is out of range.
    Prec.lowest(indentUnit.of(" ".repeat(indent >= 1 && indent <= 16 ? indent : 4))),
  ];
}
