// Starts `kenpali dap`, with or without a launch.json.

import * as path from "node:path";
import * as vscode from "vscode";
import { findProgram, runTestCommand } from "./program.ts";

const TYPE = "kenpali";
const DEBUG_FILE = "kenpali.debugFile";

export function registerDebugging(
  extension: string,
  files: vscode.DocumentSelector,
): vscode.Disposable {
  /** The open file, and the comment that the cursor or the file suggests. */
  async function forEditor(): Promise<vscode.DebugConfiguration | undefined> {
    const editor = vscode.window.activeTextEditor;
    if (!editor || !vscode.languages.match(files, editor.document) || editor.document.isUntitled) {
      void vscode.window.showInformationMessage("Open a saved Kenpali, EJSON or crlf file first.");
      return undefined;
    }
    return forDocument(editor.document, editor.selection.active.line + 1);
  }

  async function forDocument(
    document: vscode.TextDocument,
    cursorLine: number,
  ): Promise<vscode.DebugConfiguration> {
    await document.save();
    const { uri } = document;
    const listing = runTestCommand(extension, path.dirname(uri.fsPath), ["--list", uri.fsPath]);
    // The launch reports whatever is wrong with the file or its configuration.
    const { tests } = await listing.catch(() => ({ tests: [] }));
    const usual = isModule(uri)
      ? (tests.findLast((it) => it.line < cursorLine) ?? tests[0])
      : tests.find((it) => /^(arguments|input):/.test(it.name));
    return launchOf(uri, (tests.find((it) => it.line === cursorLine) ?? usual)?.line);
  }

  return vscode.Disposable.from(
    vscode.debug.registerDebugAdapterDescriptorFactory(TYPE, {
      createDebugAdapterDescriptor: ({ workspaceFolder }) => {
        const options = workspaceFolder && { cwd: workspaceFolder.uri.fsPath };
        return new vscode.DebugAdapterExecutable(findProgram(extension).file, ["dap"], options);
      },
    }),
    vscode.debug.registerDebugConfigurationProvider(TYPE, {
      resolveDebugConfiguration: async (_, given) => {
        if (given.request) return given;
        const found = await forEditor();
        return found && { ...given, ...found };
      },
    }),
    // A lens gives its document, and the line of its example if it has one.
    vscode.commands.registerCommand(DEBUG_FILE, async (lens?: { uri?: unknown; line?: number }) => {
      const uri = lens?.uri;
      let launch: vscode.DebugConfiguration | undefined;
      if (!(uri instanceof vscode.Uri)) launch = await forEditor();
      else if (lens?.line) launch = launchOf(uri, lens.line);
      else launch = await forDocument(await vscode.workspace.openTextDocument(uri), 0);
      if (launch) await startDebugging(launch);
    }),
  );
}

/** `example` is a line, from 1. */
export function launchOf(uri: vscode.Uri, example?: number): vscode.DebugConfiguration {
  const name = path.basename(uri.fsPath) + (example ? `:${example}` : "");
  return { type: TYPE, request: "launch", name, program: uri.fsPath, example };
}

export function startDebugging(launch: vscode.DebugConfiguration): Thenable<boolean> {
  const folder = vscode.workspace.getWorkspaceFolder(vscode.Uri.file(launch.program));
  return vscode.debug.startDebugging(folder, launch);
}

/** The server's lenses, with "Debug" after each that runs one thing. */
export function withDebugLenses(
  { uri }: vscode.TextDocument,
  lenses: vscode.CodeLens[],
): vscode.CodeLens[] {
  return lenses.flatMap((lens) => {
    const runs = lens.command?.command;
    const isExample = runs === "kenpali.runExample";
    if (uri.scheme !== "file" || !(isExample || (runs === "kenpali.run" && !isModule(uri))))
      return [lens];
    const target = { uri, line: isExample ? lens.range.start.line + 1 : undefined };
    return [
      lens,
      new vscode.CodeLens(lens.range, { title: "Debug", command: DEBUG_FILE, arguments: [target] }),
    ];
  });
}

function isModule(uri: vscode.Uri): boolean {
  return uri.path.endsWith(".kpcm");
}
