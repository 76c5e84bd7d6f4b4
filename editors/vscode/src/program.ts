// The `kenpali` program of this window, and its `test` command.

import { execFile } from "node:child_process";
import * as vscode from "vscode";
import { locate, type Program } from "./locate.ts";

/** One element of what `kenpali test` prints as JSON. A listing has no outcome. */
export interface Test {
  /** Relative to the folder that it ran in. */
  file: string;
  line: number;
  name: string;
  status?: "passed" | "failed";
  message?: string;
}

export interface TestReport {
  tests: Test[];
  /** The summary, and any error. */
  remarks: string;
}

export function findProgram(extension: string): Program {
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath;
  return locate({
    // VS Code withholds an untrusted workspace's value: see `restrictedConfigurations`.
    setting: vscode.workspace.getConfiguration("kenpali").get<string>("server.path") ?? "",
    searchPath: process.env.PATH ?? "",
    extension,
    trustedFolder: vscode.workspace.isTrusted ? folder : undefined,
  });
}

/** Rejects only if there is no report, since a failed test is a result like any other. */
export function runTestCommand(
  extension: string,
  folder: string,
  options: string[],
  signal?: AbortSignal,
): Promise<TestReport> {
  return new Promise((resolve, reject) => {
    const words = ["test", "--output-format=json", ...options];
    const settings = { cwd: folder, maxBuffer: Number.POSITIVE_INFINITY, signal };
    execFile(findProgram(extension).file, words, settings, (error, stdout, remarks) => {
      try {
        resolve({ tests: JSON.parse(stdout), remarks });
      } catch {
        reject(new Error(remarks.trim() || error?.message));
      }
    });
  });
}
