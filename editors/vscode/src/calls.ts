// Puts one call of a function in focus, by picking it from a list or by stepping to it.

import * as vscode from "vscode";
import { literally } from "./label.ts";
import { messageOf, type Server } from "./server.ts";

const NOTICE_MS = 5000;
const TYPING_PAUSE_MS = 150;

/** Somewhere in a function. */
export interface Place {
  document: vscode.TextDocument;
  position: vscode.Position;
}

/** A call's id, a neighbour of the call in focus, or `null` for all calls. */
type Choice = number | "next" | "previous" | null;

interface Call {
  id: number;
  label: string;
  run: string;
  focused: boolean;
}

interface Page {
  total: number;
  calls: Call[];
}

interface Item extends vscode.QuickPickItem {
  choice: Choice | "more";
}

export async function focusCall(server: Server, place: Place, choice: Choice): Promise<void> {
  const { document, position } = place;
  const { text } = await server.execute("kenpali.focusCall", document, position, choice);
  vscode.window.setStatusBarMessage(literally(text), NOTICE_MS);
}

/** The server does the searching, since the list holds only the pages read so far. */
export class CallPicker {
  readonly #server: Server;
  readonly #place: Place;
  readonly #list = vscode.window.createQuickPick<Item>();
  #calls: Call[] = [];
  #loading = new vscode.CancellationTokenSource();
  #timer: NodeJS.Timeout | undefined;

  constructor(server: Server, place: Place) {
    this.#server = server;
    this.#place = place;
    this.#list.placeholder = "Search the arguments and results";
    this.#list.onDidChangeValue(() => {
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => void this.#load(0), TYPING_PAUSE_MS);
    });
    this.#list.onDidAccept(() => this.#accept());
    this.#list.onDidHide(() => {
      clearTimeout(this.#timer);
      this.#loading.cancel();
      this.#list.dispose();
    });
  }

  show(): Promise<void> {
    this.#list.show();
    return this.#load(0);
  }

  async #accept(): Promise<void> {
    const choice = this.#list.selectedItems[0]?.choice;
    if (choice === undefined) return;
    if (choice === "more") return this.#load(this.#calls.length);
    this.#list.hide();
    await focusCall(this.#server, this.#place, choice);
  }

  async #load(skip: number): Promise<void> {
    this.#loading.cancel();
    this.#loading = new vscode.CancellationTokenSource();
    const { token } = this.#loading;
    const { document, position } = this.#place;
    const parameters = [position, { skip, filter: this.#list.value }];
    this.#list.busy = true;
    try {
      const page = await this.#server.request<Page>("kenpali.calls", document, parameters, token);
      if (!token.isCancellationRequested) this.#fill(page, skip);
    } catch (error) {
      if (!token.isCancellationRequested) this.#list.title = messageOf(error);
    }
    if (!token.isCancellationRequested) this.#list.busy = false;
  }

  #fill({ total, calls }: Page, skip: number): void {
    this.#calls = [...this.#calls.slice(0, skip), ...calls];
    const listed = this.#calls.map(itemOf);
    const left = total - listed.length;
    const all: Item[] = this.#list.value || !total ? [] : [{ label: "All calls", choice: null }];
    const more: Item = { label: `${counted(left)} more…`, choice: "more", alwaysShow: true };
    this.#list.title = `${counted(total)} ${total === 1 ? "call" : "calls"}`;
    this.#list.items = [...all, ...listed, ...(left > 0 ? [more] : [])];
    const focused = this.#calls.findIndex((call) => call.focused);
    const active = listed[skip || Math.max(focused, 0)];
    if (active) this.#list.activeItems = [active];
  }
}

function itemOf({ id, label, run, focused }: Call): Item {
  const description = literally(focused ? `in focus, ${run}` : run);
  return { label: literally(label), description, choice: id, alwaysShow: true };
}

function counted(count: number): string {
  return count.toLocaleString("en");
}
