import * as vscode from "vscode";
import type { Result } from "./server.ts";

/** Shows the latest run in the Output panel, where its text can be read at leisure and copied. */
export class Results implements vscode.Disposable {
  readonly #channel = vscode.window.createOutputChannel("Kenpali");

  show({ text }: Result): void {
    this.#channel.replace(`${text.trimEnd()}\n`);
    this.#channel.show(true);
  }

  dispose(): void {
    this.#channel.dispose();
  }
}
