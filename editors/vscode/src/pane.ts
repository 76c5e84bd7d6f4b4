import * as vscode from "vscode";
import type { Result } from "./server.ts";

interface Purpose {
  scheme: string;
  title: string;
  language: string;
}

export const RESULT = {
  scheme: "kenpali-result",
  title: "Kenpali Result",
  language: "kenpali-result",
};
export const VALUE = { scheme: "kenpali-value", title: "Kenpali Value", language: "kenpali" };

/** A read-only document beside the code, where an answer can be read, folded and copied. */
export class Pane implements vscode.TextDocumentContentProvider, vscode.Disposable {
  readonly #changed = new vscode.EventEmitter<vscode.Uri>();
  readonly #view: vscode.Uri;
  readonly #language: string;
  readonly #provider: vscode.Disposable;
  #text = "";
  readonly onDidChange = this.#changed.event;

  constructor({ scheme, title, language }: Purpose) {
    this.#view = vscode.Uri.from({ scheme, path: title });
    this.#language = language;
    this.#provider = vscode.workspace.registerTextDocumentContentProvider(scheme, this);
  }

  async show({ ok, text }: Result): Promise<void> {
    this.#text = `${text.trimEnd()}\n`;
    this.#changed.fire(this.#view);
    // An error is prose, which must wrap, and would be coloured as broken code.
    const document = await vscode.languages.setTextDocumentLanguage(
      await vscode.workspace.openTextDocument(this.#view),
      ok ? this.#language : "kenpali-error",
    );
    const shown = vscode.window.visibleTextEditors.find((it) => it.document === document);
    const viewColumn = shown?.viewColumn ?? vscode.ViewColumn.Beside;
    await vscode.window.showTextDocument(document, { viewColumn, preserveFocus: true });
  }

  provideTextDocumentContent(): string {
    return this.#text;
  }

  dispose(): void {
    this.#provider.dispose();
    this.#changed.dispose();
  }
}
