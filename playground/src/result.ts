// The pane that shows how a run ended.

import type { Location } from "kenpali-wasm";
import { find, make } from "./dom.ts";
import { resultViewer, setText } from "./editors.ts";
import type { Outcome, Problem } from "./run-worker.ts";

export class ResultPane {
  readonly #viewer = resultViewer();
  readonly #goTo: (location: Location) => void;

  constructor(goTo: (location: Location) => void) {
    this.#goTo = goTo;
  }

  showRunning(): void {
    find("#result").dataset.state = "running";
    find("#status").textContent = "Running";
  }

  show({ result, printed, milliseconds }: Outcome): void {
    const isValue = typeof result === "string";
    find("#result").dataset.state = isValue ? "value" : "problem";
    find("#status").textContent = isValue ? `${Math.ceil(milliseconds)} ms` : "Failed";
    find("#printed").textContent = printed.join("\n");
    find("#printed").hidden = printed.length === 0;
    find("#problem").replaceChildren(...(isValue ? [] : this.#describe(result)));
    find("#problem").hidden = isValue;
    setText(this.#viewer, isValue ? result.trimEnd() : "");
  }

  #describe({ kind, message, help, location }: Problem): HTMLElement[] {
    const parts: HTMLElement[] = [make("strong", kind), sentence(message)];
    if (help) parts.push(sentence(help));
    if (location) {
      const place = make("button", `Line ${location.line}, column ${location.column}`);
      place.addEventListener("click", () => this.#goTo(location));
      parts.push(place);
    }
    return parts;
  }
}

/** A message has code between backticks. */
function sentence(text: string): HTMLElement {
  const paragraph = make("p", "");
  const pieces = text.split(/`([^`]+)`/);
  paragraph.append(...pieces.map((piece, index) => (index % 2 ? make("code", piece) : piece)));
  return paragraph;
}
