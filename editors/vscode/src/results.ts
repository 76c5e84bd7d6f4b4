import * as vscode from "vscode";
import type { Result } from "./server.ts";

const VIEW = vscode.Uri.from({ scheme: "kenpali-result", path: "Kenpali Result" });

/** A read-only document beside the code, where the latest run can be read, folded and copied. */
export class Results implements vscode.TextDocumentContentProvider, vscode.Disposable {
  readonly #changed = new vscode.EventEmitter<vscode.Uri>();
  // Registering reads this, so it comes first.
  readonly onDidChange = this.#changed.event;
  readonly #provider = vscode.workspace.registerTextDocumentContentProvider(VIEW.scheme, this);
  #text = "";

  async show({ ok, text }: Result): Promise<void> {
    this.#text = `${text.trimEnd()}\n`;
    this.#changed.fire(VIEW);
    // An error is prose, which would be coloured as broken code.
    const document = await vscode.languages.setTextDocumentLanguage(
      await vscode.workspace.openTextDocument(VIEW),
      ok ? "kenpali-result" : "plaintext",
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
