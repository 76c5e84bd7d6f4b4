// The Test Explorer: one item for each file, and in it one for each example and sample call.

import * as fs from "node:fs/promises";
import { tmpdir } from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";
import { detailsOf, readCoverage } from "./coverage.ts";
import { launchOf, startDebugging } from "./debugging.ts";
import { literally } from "./label.ts";
import { runTestCommand, type Test } from "./program.ts";
import { messageOf } from "./server.ts";

/** Changes come in bursts, as when a branch is checked out. */
const SETTLE_MS = 300;

export class Tests implements vscode.Disposable {
  readonly #extension: string;
  readonly #controller = vscode.tests.createTestController("kenpali", "Kenpali");
  readonly #watcher = vscode.workspace.createFileSystemWatcher("**/{*.kpc,*.kpcm,kenpali.toml}");
  #listing = Promise.resolve();
  #timer: NodeJS.Timeout | undefined;

  constructor(extension: string) {
    this.#extension = extension;
    const controller = this.#controller;
    const { Run, Debug, Coverage } = vscode.TestRunProfileKind;
    const run = (request: vscode.TestRunRequest, token: vscode.CancellationToken) =>
      this.#run(request, token);
    controller.createRunProfile("Run", Run, run, true);
    controller.createRunProfile("Debug", Debug, (request) => this.#debug(request), true);
    controller.createRunProfile("Coverage", Coverage, run, true).loadDetailedCoverage = detailsOf;
    controller.refreshHandler = () => this.#refresh();
    const { onDidCreate, onDidChange, onDidDelete } = this.#watcher;
    for (const on of [onDidCreate, onDidChange, onDidDelete]) {
      on(() => {
        clearTimeout(this.#timer);
        this.#timer = setTimeout(() => this.#refresh(), SETTLE_MS);
      });
    }
    void this.#refresh();
  }

  dispose(): void {
    clearTimeout(this.#timer);
    this.#watcher.dispose();
    this.#controller.dispose();
  }

  /** Listings queue up, so that an older one never replaces a newer. */
  #refresh(): Promise<void> {
    this.#listing = this.#listing.then(async () => {
      const listings = await Promise.all(folders().map((folder) => this.#list(folder)));
      const files = new Map(listings.flat().map((item) => [item.id, item]));
      this.#controller.items.replace([...files.values()]);
    });
    return this.#listing;
  }

  async #list(folder: string): Promise<vscode.TestItem[]> {
    const files = new Map<string, vscode.TestItem>();
    const create = (id: string, label: string, file: string) =>
      this.#controller.createTestItem(id, literally(label), vscode.Uri.file(file));
    try {
      for (const test of (await runTestCommand(this.#extension, folder, ["--list"])).tests) {
        const file = path.resolve(folder, test.file);
        const parent = files.get(file) ?? create(file, test.file, file);
        const item = create(idOf(folder, test), test.name, file);
        item.range = new vscode.Range(test.line - 1, 0, test.line - 1, 0);
        parent.children.add(item);
        files.set(file, parent);
      }
    } catch (error) {
      const item = create(folder, path.basename(folder), folder);
      item.error = messageOf(error);
      return [item];
    }
    return [...files.values()];
  }

  #chosen({ include, exclude = [] }: vscode.TestRunRequest): vscode.TestItem[] {
    const leaves = (item: vscode.TestItem): vscode.TestItem[] => {
      if (exclude.includes(item)) return [];
      return item.range ? [item] : [...item.children].flatMap(([, child]) => leaves(child));
    };
    return (include ?? [...this.#controller.items].map(([, item]) => item)).flatMap(leaves);
  }

  /** A session has one program, so of several tests it takes the first. */
  async #debug(request: vscode.TestRunRequest): Promise<void> {
    const [test] = this.#chosen(request);
    if (test?.uri) await startDebugging(launchOf(test.uri, lineOf(test)));
  }

  async #run(request: vscode.TestRunRequest, token: vscode.CancellationToken): Promise<void> {
    const run = this.#controller.createTestRun(request);
    const abort = new AbortController();
    token.onCancellationRequested(() => abort.abort());
    const chosen = this.#chosen(request);
    for (const test of chosen) run.started(test);
    for (const folder of folders()) {
      const tests = chosen.filter(
        ({ uri }) => uri && vscode.workspace.getWorkspaceFolder(uri)?.uri.fsPath === folder,
      );
      if (tests.length === 0) continue;
      await this.#runIn(folder, tests, request, run, abort.signal).catch((error: unknown) => {
        if (abort.signal.aborted) return;
        for (const test of tests) run.errored(test, new vscode.TestMessage(messageOf(error)));
      });
    }
    run.end();
  }

  async #runIn(
    folder: string,
    tests: vscode.TestItem[],
    request: vscode.TestRunRequest,
    run: vscode.TestRun,
    signal: AbortSignal,
  ): Promise<void> {
    const scratch = await fs.mkdtemp(path.join(tmpdir(), "kenpali-"));
    try {
      const lcov = path.join(scratch, "lcov.info");
      const isCovered = request.profile?.kind === vscode.TestRunProfileKind.Coverage;
      const isEverything = !request.include && !request.exclude?.length;
      const options = [
        ...(isCovered ? ["--coverage", lcov] : []),
        ...(isEverything ? [] : selection(folder, tests)),
      ];
      const report = await runTestCommand(this.#extension, folder, options, signal);
      run.appendOutput(report.remarks.replaceAll("\n", "\r\n"));
      const results = new Map(report.tests.map((result) => [idOf(folder, result), result]));
      for (const test of tests) record(run, test, results.get(test.id));
      if (!isCovered) return;
      for (const file of readCoverage(await fs.readFile(lcov, "utf8"), folder))
        run.addCoverage(file);
    } finally {
      await fs.rm(scratch, { recursive: true, force: true });
    }
  }
}

function folders(): string[] {
  const all = vscode.workspace.workspaceFolders ?? [];
  return all.filter(({ uri }) => uri.scheme === "file").map(({ uri }) => uri.fsPath);
}

function idOf(folder: string, { file, line }: Test): string {
  return `${path.resolve(folder, file)}:${line}`;
}

/** From 1. */
function lineOf(test: vscode.TestItem): number {
  return (test.range?.start.line ?? 0) + 1;
}

/** The options of `kenpali test` that pick these. */
function selection(folder: string, tests: vscode.TestItem[]): string[] {
  const fileOf = (test: vscode.TestItem) => path.relative(folder, test.uri?.fsPath ?? "");
  const filters = tests.map((test) => {
    const isWholeFile = [...(test.parent?.children ?? [])].every(([, it]) => tests.includes(it));
    return `--filter=${fileOf(test)}:${isWholeFile ? "" : `${lineOf(test)}: `}`;
  });
  return [...new Set(filters), "--", ...new Set(tests.map(fileOf))];
}

function record(run: vscode.TestRun, test: vscode.TestItem, result: Test | undefined): void {
  if (result?.status === "failed") {
    const message = new vscode.TestMessage(result.message ?? "");
    if (test.uri && test.range) message.location = new vscode.Location(test.uri, test.range);
    run.failed(test, message);
  } else if (result) run.passed(test);
  else run.skipped(test);
}
