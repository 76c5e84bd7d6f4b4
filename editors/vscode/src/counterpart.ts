import * as path from "node:path";
import * as vscode from "vscode";
import type { Server } from "./server.ts";

const TYPING_PAUSE_MS = 250;

/** Another form of a document, and the server's command that gives it. */
interface Form {
  scheme: string;
  command: string;
  suffix: string;
}

export const AS_JSON = { scheme: "kenpali-json", command: "kenpali.showJson", suffix: ".kp.json" };
export const AS_CODE = { scheme: "kenpali-code", command: "kenpali.showCode", suffix: ".kpc" };

/** A read-only document beside the source, which holds it in another form and follows its edits. */
export class Counterpart implements vscode.TextDocumentContentProvider, vscode.Disposable {
  readonly #server: Server;
  readonly #form: Form;
  readonly #changed = new vscode.EventEmitter<vscode.Uri>();
  readonly #subscriptions: vscode.Disposable;
  #timer: NodeJS.Timeout | undefined;
  readonly onDidChange = this.#changed.event;

  constructor(server: Server, form: Form) {
    this.#server = server;
    this.#form = form;
    this.#subscriptions = vscode.Disposable.from(
      this.#changed,
      vscode.workspace.registerTextDocumentContentProvider(form.scheme, this),
      vscode.workspace.onDidChangeTextDocument(({ document }) => this.#follow(document)),
    );
  }

  async open(source: vscode.TextDocument): Promise<void> {
    const view = this.#viewOf(source);
    this.#changed.fire(view);
    const options = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    await vscode.window.showTextDocument(view, options);
  }

  async provideTextDocumentContent(view: vscode.Uri): Promise<string> {
    const source = await vscode.workspace.openTextDocument(vscode.Uri.parse(view.query));
    return (await this.#server.execute(this.#form.command, source)).text;
  }

  dispose(): void {
    clearTimeout(this.#timer);
    this.#subscriptions.dispose();
  }

  #follow(source: vscode.TextDocument): void {
    const view = this.#viewOf(source);
    if (!vscode.workspace.textDocuments.some(({ uri }) => `${uri}` === `${view}`)) return;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#changed.fire(view), TYPING_PAUSE_MS);
  }

  #viewOf({ uri }: vscode.TextDocument): vscode.Uri {
    const { scheme, suffix } = this.#form;
    const stem = path.posix.parse(uri.path).name.replace(/\.kp$/, "");
    return vscode.Uri.from({ scheme, path: stem + suffix, query: uri.toString() });
  }
}
