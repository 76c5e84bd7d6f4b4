import * as vscode from "vscode";
import { registerConfigHelp } from "./config-help.ts";
import { JsonView } from "./json-view.ts";
import { Results } from "./results.ts";
import { DOCUMENTS, Server } from "./server.ts";

let running: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const results = new Results();
  const server = new Server(context.extensionPath, (result) => results.show(result));
  const jsonView = new JsonView(server);
  running = server;

  const commands = {
    "kenpali.runFile": inEditor(async ({ document }) => {
      await results.show(await server.execute("kenpali.run", document));
    }),
    "kenpali.runSelection": inEditor(async ({ document, selection }) => {
      const range = selection.isEmpty ? document.lineAt(selection.active).range : selection;
      await results.show(await server.execute("kenpali.evaluateSelection", document, range));
    }),
    "kenpali.openJson": inEditor(({ document }) => jsonView.open(document)),
    "kenpali.toggleLiveValues": toggleLiveValues,
    "kenpali.restartServer": () => server.restart(),
    "kenpali.showLog": () => server.showLog(),
  };
  context.subscriptions.push(
    results,
    jsonView,
    registerConfigHelp(),
    ...Object.entries(commands).map(([name, run]) => vscode.commands.registerCommand(name, run)),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("kenpali.server.path")) await server.restart();
    }),
  );
  await server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.dispose();
}

function inEditor(run: (editor: vscode.TextEditor) => Promise<void>): () => Promise<void> {
  return async () => {
    const editor = vscode.window.activeTextEditor;
    if (editor && vscode.languages.match(DOCUMENTS, editor.document)) return run(editor);
    await vscode.window.showInformationMessage("Open a Kenpali, EJSON or crlf file first.");
  };
}

async function toggleLiveValues(): Promise<void> {
  const settings = vscode.workspace.getConfiguration("kenpali.liveValues");
  // A change to the user's setting would stay hidden behind the workspace's.
  const target =
    settings.inspect("enabled")?.workspaceValue === undefined
      ? vscode.ConfigurationTarget.Global
      : vscode.ConfigurationTarget.Workspace;
  await settings.update("enabled", !settings.get<boolean>("enabled"), target);
}
