// An editor's document, as the workers know it.

import { type EditorState, Facet } from "@codemirror/state";
import { type EditorView, ViewPlugin, type ViewUpdate } from "@codemirror/view";
import type { SourceOptions } from "kenpali-wasm";
import { Connection } from "./connection.js";
import type { Answer, Method } from "./protocol.js";

/** How long an answer may wait for the program's run, before one without values is as good. */
const PATIENCE_MS = 400;
/** How long a run of an old text may hold up the next. */
const RESTART_MS = 2000;

/** A run cannot be interrupted, so a second worker, which runs nothing, is always free. */
const runner = new Connection(RESTART_MS);
const reader = new Connection();

let documentCount = 0;

export const sourceOptions = Facet.define<SourceOptions, SourceOptions>({
  combine: (all) => all[0] ?? {},
});

/** Whether an answer about one state holds for the other. */
export function isSameSource(one: EditorState, other: EditorState): boolean {
  return one.doc === other.doc && one.facet(sourceOptions) === other.facet(sourceOptions);
}

interface Run {
  state: EditorState;
  offset: number;
  answer: Promise<unknown>;
}

/** Each answer is about the editor's present state, and is `undefined` if that has passed. */
export class Session {
  readonly #view: EditorView;
  /** The last question of each kind that needs a run, so that asking it again costs nothing. */
  readonly #runs = new Map<Method, Run>();
  #document: number;
  #isDestroyed = false;

  constructor(view: EditorView) {
    this.#view = view;
    this.#document = open(view.state.facet(sourceOptions));
  }

  update({ state, startState }: ViewUpdate): void {
    if (state.facet(sourceOptions) === startState.facet(sourceOptions)) return;
    // In this order, so that the workers are never without a document.
    const old = this.#document;
    this.#document = open(state.facet(sourceOptions));
    close(old);
  }

  destroy(): void {
    this.#isDestroyed = true;
    close(this.#document);
  }

  /** From the text alone. */
  read<M extends Method>(method: M, offset = 0): Promise<Answer<M> | undefined> {
    return this.#ask(reader, method, offset);
  }

  /** With the program's values, however long it runs. */
  run<M extends Method>(method: M, offset = 0): Promise<Answer<M> | undefined> {
    let run = this.#runs.get(method);
    if (!run || run.offset !== offset || !this.#isCurrent(run.state)) {
      run = { state: this.#view.state, offset, answer: this.#ask(runner, method, offset) };
      this.#runs.set(method, run);
    }
    return run.answer as Promise<Answer<M> | undefined>;
  }

  /** With values if they come soon. If they come later and tell more, `onLate` is called then. */
  async soon<M extends Method>(
    method: M,
    offset = 0,
    onLate?: () => void,
  ): Promise<Answer<M> | undefined> {
    const { state } = this.#view;
    const withValues = this.run(method, offset);
    const late = new Promise<"late">((resolve) => setTimeout(resolve, PATIENCE_MS, "late"));
    if ((await Promise.race([withValues, late])) !== "late") return withValues;
    if (!this.#isCurrent(state)) return undefined;
    const first = Promise.race([withValues, this.read(method, offset)]);
    void Promise.allSettled([first, withValues]).then(([given, best]) => {
      if (JSON.stringify(given) === JSON.stringify(best)) return;
      // After the editor has taken in the first answer.
      setTimeout(() => this.#isCurrent(state) && onLate?.());
    });
    return first;
  }

  async #ask<M extends Method>(connection: Connection, method: M, offset: number) {
    const { state } = this.#view;
    const text = state.doc.toString();
    const answer = await connection.ask({ document: this.#document, text, method, offset });
    return this.#isCurrent(state) ? answer : undefined;
  }

  #isCurrent(state: EditorState): boolean {
    return !this.#isDestroyed && isSameSource(state, this.#view.state);
  }
}

export const session = ViewPlugin.fromClass(Session);

/** The diagnostics show a failure of the service, so no other feature need repeat it. */
export function orNothing<T>(answer: Promise<T> | undefined): Promise<T | undefined> {
  return Promise.resolve(answer).catch(() => undefined);
}

function open(options: SourceOptions): number {
  const document = ++documentCount;
  const { config } = options;
  runner.open(document, options);
  reader.open(document, {
    ...options,
    config: { ...config, eval: { ...config?.eval, enabled: false } },
  });
  return document;
}

function close(document: number): void {
  runner.close(document);
  reader.close(document);
}
