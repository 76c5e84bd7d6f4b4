// Colours from the service's tokens, in whatever highlight style the editor has.

import { defaultHighlightStyle, highlightingFor, syntaxHighlighting } from "@codemirror/language";
import { Decoration } from "@codemirror/view";
import { type Tag, tags } from "@lezer/highlight";
import type { Token } from "kenpali-wasm";
import { computedDecorations } from "./decorations.js";

const TAGS: Record<Token["kind"], Tag> = {
  function: tags.function(tags.variableName),
  method: tags.function(tags.propertyName),
  parameter: tags.local(tags.variableName),
  variable: tags.variableName,
  property: tags.propertyName,
  class: tags.className,
  namespace: tags.namespace,
  keyword: tags.keyword,
  string: tags.string,
  number: tags.number,
  comment: tags.lineComment,
  operator: tags.operator,
};

function tagOf({ kind, isDeclaration, isLibrary }: Token): Tag {
  if (isDeclaration) return tags.definition(TAGS[kind]);
  return isLibrary ? tags.standard(TAGS[kind]) : TAGS[kind];
}

export const highlighting = [
  syntaxHighlighting(defaultHighlightStyle, { fallback: true }),
  computedDecorations({
    delayMs: 0,
    async compute(session, view) {
      const marks = (await session.read("tokens"))?.flatMap((token) => {
        const style = highlightingFor(view.state, [tagOf(token)]);
        return style ? [Decoration.mark({ class: style }).range(token.from, token.to)] : [];
      });
      return marks && Decoration.set(marks);
    },
  }),
];
