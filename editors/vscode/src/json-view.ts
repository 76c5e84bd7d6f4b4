import * as path from "node:path";
import * as vscode from "vscode";
import type { Server } from "./server.ts";

const SCHEME = "kenpali-json";
const TYPING_PAUSE_MS = 250;

/** A read-only document beside the code, which holds its Kenpali JSON and follows its edits. */
export class JsonView implements vscode.TextDocumentContentProvider, vscode.Disposable {
  readonly #server: Server;
  readonly #changed = new vscode.EventEmitter<vscode.Uri>();
  readonly #subscriptions: vscode.Disposable;
  #timer: NodeJS.Timeout | undefined;
  readonly onDidChange = this.#changed.event;

  constructor(server: Server) {
    this.#server = server;
    this.#subscriptions = vscode.Disposable.from(
      this.#changed,
      vscode.workspace.registerTextDocumentContentProvider(SCHEME, this),
      vscode.workspace.onDidChangeTextDocument(({ document }) => this.#follow(document)),
    );
  }

  async open(source: vscode.TextDocument): Promise<void> {
    const view = viewOf(source);
    this.#changed.fire(view);
    const options = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    await vscode.window.showTextDocument(view, options);
  }

  async provideTextDocumentContent(view: vscode.Uri): Promise<string> {
    const source = await vscode.workspace.openTextDocument(vscode.Uri.parse(view.query));
    return (await this.#server.execute("kenpali.showJson", source)).text;
  }

  dispose(): void {
    clearTimeout(this.#timer);
    this.#subscriptions.dispose();
  }

  #follow(source: vscode.TextDocument): void {
    const view = viewOf(source);
    if (!vscode.workspace.textDocuments.some(({ uri }) => `${uri}` === `${view}`)) return;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#changed.fire(view), TYPING_PAUSE_MS);
  }
}

function viewOf({ uri }: vscode.TextDocument): vscode.Uri {
  const name = `${path.posix.parse(uri.path).name}.kp.json`;
  return vscode.Uri.from({ scheme: SCHEME, path: name, query: uri.toString() });
}
