import type { Draft } from "./draft.ts";
import type { Outcome } from "./run-worker.ts";

/** Runs drafts in a worker, and reports the outcome of the newest alone. */
export class Runner {
  readonly #worker = new Worker(new URL("./run-worker.ts", import.meta.url), { type: "module" });
  #isBusy = false;
  #next: Draft | undefined;

  constructor(report: (outcome: Outcome) => void) {
    this.#worker.addEventListener("message", ({ data }: MessageEvent<Outcome>) => {
      this.#isBusy = false;
      if (this.#next) this.run(this.#next);
      else report(data);
    });
    this.#worker.addEventListener("error", () => {
      const result = { kind: "cannotRun", message: "the worker cannot be loaded" };
      report({ result, printed: [], milliseconds: 0 });
    });
  }

  run(draft: Draft): void {
    this.#next = this.#isBusy ? draft : undefined;
    if (this.#isBusy) return;
    this.#isBusy = true;
    this.#worker.postMessage(draft);
  }
}
