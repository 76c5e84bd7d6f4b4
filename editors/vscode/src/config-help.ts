// Completion and hover in kenpali.toml, from its schema. The server reports the file's errors.
// TOML extensions take a schema only by its web address, so they cannot be given this one.

import * as vscode from "vscode";
import schema from "../schemas/kenpali.schema.json" with { type: "json" };

interface Entry {
  description: string;
  default?: unknown;
  type?: string;
  $ref?: string;
  properties?: Record<string, Entry>;
}

const FILES = { pattern: "**/kenpali.toml" };
const WORD = /[\w-]+/;
/** The start of a line, up to a key or a value: `[ta`, `table.ke` or `table.key = "va`. */
const LINE_START = /^\s*(?<header>\[\s*)?(?<keys>[\w.-]*)(?:\s*=\s*(?<value>"?\w*))?$/;

export function registerConfigHelp(): vscode.Disposable {
  return vscode.Disposable.from(
    vscode.languages.registerCompletionItemProvider(FILES, { provideCompletionItems }, "[", "."),
    vscode.languages.registerHoverProvider(FILES, { provideHover }),
  );
}

function provideCompletionItems(
  document: vscode.TextDocument,
  position: vscode.Position,
): vscode.CompletionItem[] {
  const place = placeAt(document, position);
  if (!place) return [];
  if (place.value !== undefined) {
    const start = position.translate(0, -place.value.length);
    const rest = /^\w*"?/.exec(document.lineAt(position).text.slice(position.character));
    const range = new vscode.Range(start, position.translate(0, rest?.[0].length));
    const kind = vscode.CompletionItemKind.Value;
    return choices(entryAt(place.keys)).map((it) => ({ label: JSON.stringify(it), kind, range }));
  }
  const range = document.getWordRangeAtPosition(position, WORD);
  return Object.entries(entryAt(place.keys.slice(0, -1))?.properties ?? {})
    .filter(([, entry]) => place.isHeader === (entry.type === "object"))
    .map(([label, entry]) => ({
      label,
      kind: vscode.CompletionItemKind.Property,
      documentation: describe(entry),
      range: range ?? new vscode.Range(position, position),
    }));
}

function provideHover(
  document: vscode.TextDocument,
  position: vscode.Position,
): vscode.Hover | undefined {
  const word = document.getWordRangeAtPosition(position, WORD);
  const place = word && placeAt(document, word.end);
  const entry = place && entryAt(place.keys);
  return entry && new vscode.Hover(describe(entry), word);
}

/** The keys that lead to a position, from the top of the file. */
function placeAt(document: vscode.TextDocument, position: vscode.Position) {
  const before = document.lineAt(position).text.slice(0, position.character);
  const parts = LINE_START.exec(before)?.groups;
  if (!parts) return undefined;
  const isHeader = parts.header !== undefined;
  const above = document.getText(new vscode.Range(0, 0, position.line, 0));
  const table = [...above.matchAll(/^[ \t]*\[\s*([\w-]+)\s*\]/gm)].at(-1)?.[1];
  const keys = [...(table && !isHeader ? [table] : []), ...(parts.keys ?? "").split(".")];
  return { keys, isHeader, value: parts.value };
}

function entryAt(keys: string[]): Entry | undefined {
  const child = (entry: Entry | undefined, key: string) =>
    Object.entries(entry?.properties ?? {}).find(([name]) => name === key)?.[1];
  return keys.reduce(child, schema);
}

function choices(entry: Entry | undefined): unknown[] {
  if (entry?.$ref === "#/definitions/level") return schema.definitions.level.enum;
  if (entry?.type === "boolean") return [true, false];
  return entry?.default === undefined ? [] : [entry.default];
}

function describe({ description, default: value }: Entry): vscode.MarkdownString {
  const usual = value === undefined ? "" : `\n\nDefault: \`${JSON.stringify(value)}\``;
  return new vscode.MarkdownString(description + usual);
}
