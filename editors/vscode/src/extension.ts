import * as vscode from "vscode";
import { CallPicker, focusCall, type Place } from "./calls.ts";
import { registerConfigHelp } from "./config-help.ts";
import { AS_CODE, AS_JSON, Counterpart } from "./counterpart.ts";
import { registerDebugging } from "./debugging.ts";
import { Pane, RESULT, VALUE } from "./pane.ts";
import { DOCUMENTS, Server } from "./server.ts";
import { Tests } from "./testing.ts";

let running: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const results = new Pane(RESULT);
  const values = new Pane(VALUE);
  const server = new Server(context.extensionPath, (result) => results.show(result));
  const jsonView = new Counterpart(server, AS_JSON);
  const codeView = new Counterpart(server, AS_CODE);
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
    "kenpali.openCode": inEditor(({ document }) => codeView.open(document)),
    "kenpali.openValue": atCursor(async ({ document, position }) => {
      await values.show(await server.execute("kenpali.showValue", document, position));
    }),
    "kenpali.pickCall": atCursor((place) => new CallPicker(server, place).show()),
    "kenpali.nextCall": atCursor((place) => focusCall(server, place, "next")),
    "kenpali.previousCall": atCursor((place) => focusCall(server, place, "previous")),
    "kenpali.allCalls": atCursor((place) => focusCall(server, place, null)),
    "kenpali.toggleLiveValues": toggleLiveValues,
    "kenpali.restartServer": () => server.restart(),
    "kenpali.showLog": () => server.showLog(),
  };
  context.subscriptions.push(
    results,
    values,
    jsonView,
    codeView,
    registerConfigHelp(),
    registerDebugging(context.extensionPath, DOCUMENTS),
    new Tests(context.extensionPath),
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

/** A lens gives its own position, and the cursor goes there so that the keys carry on from it. */
function atCursor(run: (place: Place) => Promise<void>): (lens?: unknown) => Promise<void> {
  return (lens) =>
    inEditor((editor) => {
      if (lens instanceof vscode.Position) editor.selection = new vscode.Selection(lens, lens);
      return run({ document: editor.document, position: editor.selection.active });
    })();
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
