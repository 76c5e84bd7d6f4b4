// Decorations that a worker works out again after each change.

import { type Extension, StateEffect, StateField, type Transaction } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, ViewPlugin } from "@codemirror/view";
import { orNothing, type Session, session } from "./session.js";

interface Source {
  /** How long typing must pause first. */
  delayMs: number;
  compute(session: Session, view: EditorView): Promise<DecorationSet | undefined>;
  /** What to show meanwhile. The old ones have been moved with the text. */
  meanwhile?(old: DecorationSet, change: Transaction): DecorationSet;
}

export function computedDecorations({ delayMs, compute, meanwhile }: Source): Extension {
  const replace = StateEffect.define<DecorationSet>();
  const isChange = (it: Transaction) => it.docChanged || it.reconfigured;

  const field = StateField.define<DecorationSet>({
    create: () => Decoration.none,
    update(old, transaction) {
      const fresh = transaction.effects.find((effect) => effect.is(replace));
      if (fresh) return fresh.value;
      if (!isChange(transaction)) return old;
      const moved = old.map(transaction.changes);
      return meanwhile?.(moved, transaction) ?? moved;
    },
    provide: (self) => EditorView.decorations.from(self),
  });

  const refresher = ViewPlugin.define((view) => {
    const refresh = async () => {
      const current = view.plugin(session);
      const fresh = current && (await orNothing(compute(current, view)));
      if (fresh) view.dispatch({ effects: replace.of(fresh) });
    };
    let timer = setTimeout(refresh);
    return {
      update({ transactions }) {
        if (!transactions.some(isChange)) return;
        clearTimeout(timer);
        timer = setTimeout(refresh, delayMs);
      },
      destroy: () => clearTimeout(timer),
    };
  });

  return [field, refresher];
}
