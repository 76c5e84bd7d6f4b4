// The TextMate grammars, run by VS Code's own tokenizer.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import * as path from "node:path";
import { describe, it } from "node:test";
import { fileURLToPath } from "node:url";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";
import manifest from "../package.json" with { type: "json" };
import { given } from "./editor.mts";

const MARKDOWN = "text.html.markdown";
const { grammars } = manifest.contributes;
const files = new Map(grammars.map((it) => [it.scopeName, `${import.meta.dirname}/../${it.path}`]));
const builtIn = path.join(given("CODE_SERVER"), "../../../lib/vscode/extensions");
files.set(MARKDOWN, `${builtIn}/markdown-basics/syntaxes/markdown.tmLanguage.json`);

const engine = fileURLToPath(import.meta.resolve("vscode-oniguruma/release/onig.wasm"));
const registry = new textmate.Registry({
  onigLib: oniguruma.loadWASM(readFileSync(engine)).then(() => oniguruma),
  loadGrammar: async (scope) => {
    const file = files.get(scope);
    return file ? textmate.parseRawGrammar(readFileSync(file, "utf8"), file) : null;
  },
  getInjections: (scope) =>
    grammars.filter((it) => it.injectTo?.includes(scope)).map((it) => it.scopeName),
});

/** Checks the innermost scope at the first place where each piece of text occurs. */
async function check(scope: string, source: string, expected: Record<string, string>) {
  const grammar = await registry.loadGrammar(scope);
  assert(grammar);
  const scopeAtOffset: string[] = [];
  let state = textmate.INITIAL;
  for (const line of source.split("\n")) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    for (let column = 0; column <= line.length; column++) {
      const token = tokens.findLast((it) => it.startIndex <= column);
      scopeAtOffset.push(token?.scopes.at(-1)?.replace(/\.[^.]*$/, "") ?? "");
    }
  }
  const actual = Object.keys(expected).map((it) => [it, scopeAtOffset[source.indexOf(it)]]);
  assert.deepEqual(Object.fromEntries(actual), expected);
}

describe("grammars", () => {
  it("tells functions from other names", () =>
    check("source.kenpali", "twice = (n) => rows | sum | text/trim | box.open(n) |.size @ Any", {
      twice: "entity.name.function",
      "=>": "storage.type.function.arrow",
      rows: "variable.other",
      sum: "entity.name.function",
      text: "entity.name.namespace",
      trim: "entity.name.function",
      box: "variable.other",
      open: "entity.name.function.member",
      size: "variable.other.property",
      Any: "entity.name.type",
    }));

  it("knows keys, literals and control functions", () =>
    check("source.kenpali", "if(nullable, then: $ -2.5e3, else: $ {true: x1, **rest}, false)", {
      if: "keyword.control",
      nullable: "variable.other",
      "then:": "variable.other.property.key",
      "-2.5e3": "constant.numeric",
      "1,": "variable.other",
      "**": "keyword.operator.spread",
      false: "constant.language",
    }));

  it("ends an unclosed string at its line, but not a raw string", () =>
    check("source.kenpali", '"a//b\\u{1f600}\\q\nafter `raw \\n\nmore` last', {
      "//b": "string.quoted.double",
      "1f600": "constant.character.escape",
      "\\q": "invalid.illegal.escape",
      after: "variable.other",
      "\\n": "string.quoted.other.raw",
      more: "string.quoted.other.raw",
      last: "variable.other",
    }));

  it("marks the comments that mean something", () =>
    check("source.kenpali", '// example: f("x\nname// plain: `\nlast', {
      example: "entity.name.tag.directive",
      name: "variable.other",
      plain: "comment.line.double-slash",
      last: "variable.other",
    }));

  it("highlights an example as code, on each of its lines", () =>
    check(
      "source.kenpali",
      "// example: total([\n//   250, `a\n//   ])\n// words\n// example: 1 >> 7\n//   prose\nlast",
      {
        total: "entity.name.function",
        "//   250": "comment.line.double-slash",
        250: "constant.numeric",
        words: "comment.line.double-slash",
        ">>": "keyword.operator.expectation",
        prose: "comment.line.double-slash",
        last: "variable.other",
      },
    ));

  it("highlights EJSON", () =>
    check("source.ejson", 'define half = func [n_1] 0x1F; # note\n{"key": map half "#s", mapped}', {
      define: "storage.type",
      half: "entity.name.function",
      n_1: "variable.parameter",
      "1F": "constant.numeric",
      note: "comment.line.number-sign",
      key: "support.type.property-name",
      map: "keyword.control",
      "#s": "string.quoted.double",
      mapped: "variable.other",
    }));

  it("marks the kind of a JSON node", async () => {
    const source = '{"type": "literal", "kind": "value", "n": -1}';
    const [tag, text] = ["keyword.control.node", "string.quoted.double"];
    await check("source.json.kenpali", source, { literal: tag, value: text });
    await check("source.json.crlf", source, { literal: text, value: tag, 1: "constant.numeric" });
  });

  it("highlights blocks in Markdown, and stops at their end", () =>
    check(MARKDOWN, "```kenpali\nrun(`a\n```\n\n# Title\n~~~ejson\ndefine\n~~~\n```\nnull\n```", {
      run: "entity.name.function",
      Title: "entity.name.section",
      define: "storage.type",
      null: "markup.fenced_code.block",
    }));
});
