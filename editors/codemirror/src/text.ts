// The service's words as DOM. They come from programs and their data, so they are only ever text.

import type { Block } from "kenpali-wasm";

export function element(tag: string, className: string, ...children: (Node | string)[]) {
  const dom = document.createElement(tag);
  if (className) dom.className = className;
  dom.append(...children);
  return dom;
}

/** Words with code between backticks. If the backticks do not pair up, they are all shown. */
export function prose(className: string, text: string): HTMLElement {
  const pieces = text.split("`");
  if (pieces.length % 2 === 0 || text.includes("``")) return element("div", className, text);
  const styled = pieces.map((piece, index) => (index % 2 ? element("code", "", piece) : piece));
  return element("div", className, ...styled);
}

export function popUp(blocks: Block[]): HTMLElement {
  const parts = blocks.map(({ kind, text }) => {
    if (kind === "prose") return prose("", text);
    return kind === "rule" ? element("hr", "") : element("pre", "", text);
  });
  return element("div", "cm-kenpali-info", ...parts);
}
