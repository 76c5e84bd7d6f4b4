// The value of each definition and step, at the end of its line.

import type { Range, Transaction } from "@codemirror/state";
import { Decoration, type DecorationSet, WidgetType } from "@codemirror/view";
import type { LiveValue } from "kenpali-wasm";
import { computedDecorations } from "./decorations.js";
import { element } from "./text.js";

class ValueWidget extends WidgetType {
  readonly value: LiveValue;
  readonly isStale: boolean;

  constructor(value: LiveValue, isStale: boolean) {
    super();
    this.value = value;
    this.isStale = isStale;
  }

  at(offset: number): Range<Decoration> {
    return Decoration.widget({ widget: this, side: 1 }).range(offset);
  }

  override eq({ value, isStale }: ValueWidget): boolean {
    const { label, tooltip } = this.value;
    return value.label === label && value.tooltip === tooltip && isStale === this.isStale;
  }

  toDOM(): HTMLElement {
    const dom = element("span", "cm-kenpali-value", this.value.label);
    dom.classList.toggle("cm-kenpali-stale", this.isStale);
    if (this.value.tooltip) dom.title = this.value.tooltip;
    return dom;
  }

  /** So that a click on it puts the cursor at the end of the code. */
  override ignoreEvent(): boolean {
    return false;
  }
}

/** An edited line loses its values at once. The others fade, unless new ones come first. */
function fading(old: DecorationSet, { changes, newDoc }: Transaction): DecorationSet {
  const edited = changes.invertedDesc;
  const kept: Range<Decoration>[] = [];
  old.between(0, newDoc.length, (at, _, { spec }) => {
    const line = newDoc.lineAt(at);
    if (edited.touchesRange(line.from, line.to)) return;
    kept.push(new ValueWidget(spec.widget.value, true).at(at));
  });
  return Decoration.set(kept, true);
}

export const liveValues = computedDecorations({
  delayMs: 80,
  async compute(session) {
    const values = await session.run("liveValues");
    return values && Decoration.set(values.map((it) => new ValueWidget(it, false).at(it.at)));
  },
  meanwhile: fading,
});
