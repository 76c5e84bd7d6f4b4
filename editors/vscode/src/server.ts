// Starts the language server, keeps it running, and says so when that fails.

import * as vscode from "vscode";
import {
  CloseAction,
  type CloseHandlerResult,
  ErrorAction,
  ExecuteCommandRequest,
  LanguageClient,
  type LanguageClientOptions,
  State,
} from "vscode-languageclient/node";
import { withDebugLenses } from "./debugging.ts";
import { literally } from "./label.ts";
import { readVersion } from "./locate.ts";
import { findProgram } from "./program.ts";

/** The documents that the server is told about. */
export const DOCUMENTS = ["kenpali", "kenpali-json", "ejson", "crlf"].flatMap((language) =>
  ["file", "untitled"].map((scheme) => ({ language, scheme })),
);

/** What the server's commands return, but for the list of calls. */
export interface Result {
  ok: boolean;
  text: string;
}

const CRASHES_TO_GIVE_UP = 3;
const CRASH_MEMORY_MS = 3 * 60 * 1000;

/** Keeps the library's errors in the log. They name internals, and offer no way out. */
class QuietClient extends LanguageClient {
  override error(message: string, data?: unknown): void {
    super.error(message, data, false);
  }
}

export class Server {
  readonly #extension: string;
  readonly #onLensResult: (result: Result) => Promise<void>;
  readonly #log = vscode.window.createOutputChannel("Kenpali Server", { log: true });
  readonly #status = vscode.languages.createLanguageStatusItem("kenpali.server", DOCUMENTS);
  #client: LanguageClient | undefined;
  #starting = Promise.resolve();
  #crashes: number[] = [];

  constructor(extension: string, onLensResult: (result: Result) => Promise<void>) {
    this.#extension = extension;
    this.#onLensResult = onLensResult;
    this.#status.name = "Kenpali Server";
  }

  /** Restarts queue up, so that two servers never run at once. */
  restart(): Promise<void> {
    this.#starting = this.#starting.then(async () => {
      this.#status.busy = true;
      await this.#stop();
      await this.#start().catch((error: unknown) => this.#fail(messageOf(error)));
      this.#status.busy = false;
    });
    return this.#starting;
  }

  /** Sends one of the server's commands. Positions and ranges are converted on the way. */
  async request<Answer>(
    command: string,
    document: vscode.TextDocument,
    parameters: unknown[],
    token?: vscode.CancellationToken,
  ): Promise<Answer> {
    await this.#starting;
    const client = this.#client;
    if (client?.state !== State.Running) {
      throw new Error('The server is not running. Try "Kenpali: Restart Server".');
    }
    const convert = client.code2ProtocolConverter;
    const converted = parameters.map((it) => {
      if (it instanceof vscode.Position) return convert.asPosition(it);
      return it instanceof vscode.Range ? convert.asRange(it) : it;
    });
    const message = { command, arguments: [convert.asUri(document.uri), ...converted] };
    return client.sendRequest(ExecuteCommandRequest.type, message, token);
  }

  async execute(
    command: string,
    document: vscode.TextDocument,
    ...parameters: unknown[]
  ): Promise<Result> {
    const progress = { location: vscode.ProgressLocation.Window, title: "Kenpali is running" };
    try {
      return await vscode.window.withProgress(progress, () =>
        this.request<Result>(command, document, parameters),
      );
    } catch (error) {
      return { ok: false, text: messageOf(error) };
    }
  }

  showLog(): void {
    this.#log.show(true);
  }

  async dispose(): Promise<void> {
    await this.#starting;
    await this.#stop();
    this.#status.dispose();
    this.#log.dispose();
  }

  async #start(): Promise<void> {
    const program = findProgram(this.#extension);
    const version = await readVersion(program);
    this.#log.info(`Starting ${program.file}, version ${version}`);
    this.#crashes = [];
    const server = { command: program.file, args: ["lsp"] };
    this.#client = new QuietClient("kenpali", "Kenpali", server, this.#clientOptions());
    await this.#client.start().catch((error: unknown) => {
      throw new Error(`The Kenpali server did not start: ${messageOf(error)}. See its log.`);
    });
    this.#status.text = `Kenpali ${version}`;
    this.#status.detail = program.origin;
    this.#status.severity = vscode.LanguageStatusSeverity.Information;
    this.#status.command = { title: "Show Log", command: "kenpali.showLog" };
  }

  async #stop(): Promise<void> {
    const client = this.#client;
    this.#client = undefined;
    await client?.dispose().catch((error: unknown) => this.#log.warn(messageOf(error)));
  }

  #clientOptions(): LanguageClientOptions {
    return {
      documentSelector: DOCUMENTS,
      outputChannel: this.#log,
      synchronize: { configurationSection: "kenpali" },
      initializationOptions: () => ({
        showsCommandResults: true,
        settings: vscode.workspace.getConfiguration("kenpali"),
      }),
      initializationFailedHandler: () => false,
      errorHandler: {
        error: () => ({ action: ErrorAction.Continue, handled: true }),
        closed: () => this.#crashed(),
      },
      middleware: {
        provideCodeLenses: async (document, token, next) => {
          const lenses = await next(document, token);
          for (const { command, range } of lenses ?? []) {
            if (command?.command !== "kenpali.calls") continue;
            command.title = literally(command.title);
            command.command = "kenpali.pickCall";
            command.arguments = [range.start];
          }
          return lenses && withDebugLenses(document, lenses);
        },
        executeCommand: async (command, parameters, next) => {
          const result: Result | null = await next(command, parameters);
          if (result && "text" in result) await this.#onLensResult(result);
          return result;
        },
      },
    };
  }

  #crashed(): CloseHandlerResult {
    const giveUp = { action: CloseAction.DoNotRestart, handled: true };
    // `restart` reports a first start that fails.
    if (this.#status.busy) return giveUp;
    const now = Date.now();
    this.#crashes = [...this.#crashes.filter((time) => now - time < CRASH_MEMORY_MS), now];
    if (this.#crashes.length < CRASHES_TO_GIVE_UP) {
      return { action: CloseAction.Restart, handled: true };
    }
    this.#fail(
      "The Kenpali server keeps crashing. Its log may say why. " +
        "If one file sets it off, close that file or turn off kenpali.eval.enabled, then restart.",
    );
    return giveUp;
  }

  #fail(message: string): void {
    this.#log.error(message);
    this.#status.text = "Kenpali has stopped";
    this.#status.detail = message;
    this.#status.severity = vscode.LanguageStatusSeverity.Error;
    this.#status.command = { title: "Restart", command: "kenpali.restartServer" };
    const actions = [
      { title: "Open Settings", command: "workbench.action.openSettings" },
      { title: "Show Log", command: "kenpali.showLog" },
      { title: "Restart", command: "kenpali.restartServer" },
    ];
    void vscode.window
      .showErrorMessage(message, ...actions)
      .then((action) => action && vscode.commands.executeCommand(action.command, "kenpali"));
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
