// The server's features and the extension's commands, as a user reaches them.

import { after, before, describe, it } from "node:test";
import { Editor, expect } from "./editor.mts";

const CODE = ".editor-group-container.active .view-line";
const BESIDE = ".editor-group-container:not(.active) .view-line";
const LENS = ".editor-group-container.active .codelens-decoration a";
const FEES = "withFee = (n) => (\n    f$0ee = n | mul(2);\n    n | add(fee)\n);\n";
const PRODUCT = "to$0tal = 6 | mul(7);\n[total, total | add(58)]\n";

/** In each, line 2 defines `size` as 42, and the cursor is at the end of a use. */
const OTHER_LANGUAGES = {
  "sizes.ejson": '# Sizes.\ndefine size = 6 * 7;\n{"edge": size$0}\n',
  "sizes.kp.json": `{"type": "block",
"defs": [[{"type": "name", "name": "size"}, {"type": "literal", "value": 42}]],
"result": {"type": "name", "name": "size$0"}}`,
  "sizes.crlf.json": `{"lang": "VO", "ast": {"kind": "function",
"names": ["size"], "arguments": [{"kind": "value", "value": 42}],
"body": [{"kind": "variable", "name": "size$0"}]}}`,
};

describe("VS Code", () => {
  const editor = new Editor();
  const test = (name: string, body: () => Promise<void>) =>
    void it(name, () => editor.attempt(name, body));
  before(async () => {
    await editor.start();
    await editor.warmUp();
  });
  after(() => editor.stop());

  async function expectSaved(name: string, pattern: RegExp): Promise<void> {
    await editor.press("ControlOrMeta+s");
    await expect(() => editor.read(name), pattern);
  }

  async function rename(name: string): Promise<void> {
    await editor.press("F2");
    await editor.page.locator(".rename-box input:focus").fill(name);
    await editor.press("Enter");
  }

  test("a diagnostic appears and clears while typing", async () => {
    await editor.open("typing.kpc", 'width = 3;\n["£😀", width$0]\n');
    await editor.press("s");
    await editor.expectErrors(1);
    await editor.expectHover(/widths.*nameNotDefined/s);
    await editor.press("Backspace");
    await editor.expectErrors(0);
  });

  test("hover shows a value", async () => {
    await editor.open("hover.kpc", PRODUCT);
    await editor.expectHover(/42/);
  });

  test("inlay values follow edits, and toggle", async () => {
    await editor.open("values.kpc", "total = 6 | mul(7$0);\n[total]\n");
    await editor.expect(CODE, /mul\(7\).*42/);
    await editor.press("0");
    await editor.expect(CODE, /mul\(70\).*420/);
    await editor.command("Kenpali: Toggle Live Values");
    await editor.expect(CODE, /mul\(70\);$/m);
    await editor.command("Kenpali: Toggle Live Values");
    await editor.expect(CODE, /mul\(70\).*420/);
  });

  test("completion", async () => {
    await editor.open("completion.kpc", "quantity = 3;\nquanti$0\n");
    await editor.summon(["Control+Space"], ".suggest-widget .focused", /^quantity/);
    await editor.press("Tab");
    await expectSaved("completion.kpc", /^quantity$/m);
  });

  test("typing: Enter after a whole name starts a new line", async () => {
    await editor.open("enter.kpc", "[3, 1]\n$0");
    await editor.type("| sort");
    await editor.expect(".suggest-widget .focused", /^sort/);
    await editor.type("\n| sum");
    await editor.press("Escape");
    await expectSaved("enter.kpc", /^\[3, 1\]\n\| sort\n\| sum$/m);
  });

  test("typing: the list stays open after a pipe and a space", async () => {
    await editor.open("pipe.kpc", '"text" $0\n');
    await editor.type("| ");
    await editor.expect(".suggest-widget", /toCodePoints/);
  });

  test("typing: a pipeline hangs after an arrow, and the next statement does not", async () => {
    await editor.open("hanging.kpc", "$0");
    await editor.type("f = (xs) =>\nxs\n| sum\n| up;\n");
    await editor.expect(".statusbar", /Ln 5, Col 1\b/);
    await editor.expect(CODE, /^ {4}xs.*\n {4}\| sum.*\n {4}\| up;/m);
  });

  test("definition in another module", async () => {
    editor.write("prices.kpcm", "// Adds a fifth.\nwithTax = (n) => n | mul(1.2);\n");
    await editor.open("definition.kpc", "10 | prices/with$0Tax\n");
    await editor.press("F12");
    await editor.expect(".tab.active", /prices\.kpcm/);
    await editor.expect(".statusbar", /Ln 2, Col 1\b/);
  });

  test("rename", async () => {
    await editor.open("rename.kpc", "si$0ze = 3;\n{size:}\n");
    await rename("edge");
    await editor.expect(CODE, /edge = 3/);
    await expectSaved("rename.kpc", /^edge = 3;\n\{size: edge\}\n$/);
  });

  test("a quick fix", async () => {
    await editor.open("fix.kpc", "quantity = 3;\nquan$0tiy\n");
    await editor.expectErrors(1);
    await editor.summon(["ControlOrMeta+."], ".action-widget .focused", /quantity/);
    await editor.press("Enter");
    await editor.expectErrors(0);
    await expectSaved("fix.kpc", /^quantity$/m);
  });

  test("format on save", async () => {
    await editor.open("format.kpc", "pair=[1,2$0];\npair\n");
    await editor.press("0");
    await expectSaved("format.kpc", /^pair = \[1, 20\];\npair\n$/);
  });

  test("comments, indents and snippets", async () => {
    await editor.open("rules.kpc", "$0");
    await editor.press("[", "Enter", "1", "ControlOrMeta+/");
    await editor.expect(CODE, /^ {4}\/\/ 1$/m);
    await editor.press("End", "Enter");
    await editor.page.keyboard.type("tryerror");
    await editor.summon(["Control+Space"], ".suggest-widget .focused", /^tryerror/);
    await editor.press("Tab");
    await editor.expect(CODE, /^ {8}\$ attempt,/m);
  });

  test("file types", async () => {
    const types = { "a.kp.json": "Kenpali JSON", "a.crlf.json": "crlf JSON", "a.ejson": "EJSON" };
    for (const [file, type] of Object.entries(types)) {
      await editor.open(file, "{}\n");
      await editor.expect("[id='status.editor.mode']", RegExp(`^\\s*${type}\\s*$`));
    }
  });

  for (const [file, text] of Object.entries(OTHER_LANGUAGES)) {
    test(`${file}: diagnostics, values, definition and rename`, async () => {
      await editor.open(file, text);
      await editor.press("s");
      await editor.expectErrors(1);
      await editor.press("Backspace", "ArrowLeft");
      await editor.expectErrors(0);
      await editor.expectHover(/size = 42/);
      await editor.press("Escape", "F12");
      await editor.expect(".statusbar", /Ln 2,/);
      await editor.press("ArrowRight");
      await rename("side");
      await editor.expect(CODE, /side.*side/s);
      await expectSaved(file, /side.*side/s);
    });
  }

  test("kenpali.toml is completed, explained and checked", async () => {
    await editor.open("own/user.kpc", "1\n");
    await editor.open("own/kenpali.toml", "[format]\nwidth = 80\n[lint]\nshadow$0\n");
    await editor.summon(["Control+Space"], ".suggest-widget .focused", /^shadowedName/);
    await editor.press("Enter");
    await editor.expectHover(/Default: "off"/);
    await editor.page.keyboard.insertText(" = ");
    await editor.press("ControlOrMeta+s");
    await editor.expectErrors(1);
    await editor.press("w");
    await editor.summon(["Control+Space"], ".suggest-widget .focused", /^"warning"/);
    await editor.press("Enter");
    await expectSaved("own/kenpali.toml", /^shadowedName = "warning"$/m);
    await editor.expectErrors(0);
  });

  test("commands: run the file", async () => {
    await editor.open("run.kpc", PRODUCT);
    await editor.command("Kenpali: Run File");
    await editor.expect(BESIDE, /\[42, 100\]/);
    await editor.press("s");
    await editor.command("Kenpali: Run File");
    await editor.expect(BESIDE, /`total`\s+is\s+not\s+defined/);
  });

  test("commands: run from a code lens", async () => {
    await editor.open("lens.kpcm", "// example: double(16)\ndouble = (n) => n | mul(2);\n");
    await editor.page.locator(".codelens-decoration a", { hasText: /example/i }).click();
    await editor.expect(BESIDE, /32/);
  });

  test("commands: evaluate the selection", async () => {
    await editor.open("selection.kpc", "n = 5;\n[\n    $0n | add(58)\n]\n");
    await editor.press(...Array<string>("n | add(58)".length).fill("Shift+ArrowRight"));
    await editor.command("Kenpali: Evaluate Selection");
    await editor.expect(BESIDE, /^63$/m);
  });

  test("commands: show Kenpali JSON", async () => {
    await editor.open("json.kpc", "17$0\n");
    await editor.command("Kenpali: Show Kenpali JSON");
    await editor.expect(BESIDE, /"value": ?17\b/);
    await editor.press("5");
    await editor.expect(BESIDE, /"value": ?175/);
    await editor.command("View: Close Editors in Other Groups");
  });

  test("commands: show as code", async () => {
    await editor.open("code.kp.json", '{"type": "array", "elements": []}\n');
    await editor.command("Kenpali: Show as Code");
    await editor.expect(BESIDE, /^\[\]$/m);
    await editor.command("View: Close Editors in Other Groups");
  });

  test("commands: a long error wraps in the result pane", async () => {
    await editor.open("long.kpc", `throw(newError("${"tooLong".repeat(30)}"))\n`);
    await editor.command("Kenpali: Run File");
    await editor.expect(BESIDE, /tooLong[toLng]*\n[toLng]+\] on line 1/);
    await editor.command("View: Close Editors in Other Groups");
  });

  test("project: a module shows a closed program's values, and follows its edits", async () => {
    editor.write("fees/main.kpc", "fees/withFee(21)\n");
    await editor.open("fees/fees.kpcm", FEES);
    await editor.expect(CODE, /mul\(2\);.*42/);
    await editor.expectHover(/main\.kpc/);
    editor.write("fees/main.kpc", "fees/withFee(41)\n");
    await editor.expect(CODE, /mul\(2\);.*82/);
  });

  test("project: the lens, the keys and the picker for calls", async () => {
    const picked = ".quick-input-list .focused";
    editor.write("calls/main.kpc", "1 | to(150) | transform(fees/withFee) | sum\n");
    await editor.open("calls/fees.kpcm", FEES);
    await editor.page.locator(LENS, { hasText: "150 calls" }).click();
    await editor.expect(picked, /^withFee\(1\) → 3/);
    await editor.press("ArrowUp", "ArrowUp");
    await editor.expect(picked, /^50 more/);
    await editor.press("Enter");
    await editor.expect(picked, /^withFee\(101\)/);
    await editor.page.keyboard.type("(77)");
    await editor.expect(".quick-input-title", /^1 call$/);
    await editor.press("Enter");
    await editor.expect(CODE, /mul\(2\);\W*154\W*$/m);
    await editor.press("Alt+]");
    await editor.expect(LENS, /Call 78 of 150: withFee\(78\) → 234/);
    await editor.press("Alt+[");
    await editor.expect(LENS, /Call 77 of 150/);
    await editor.press("Alt+\\");
    await editor.expect(LENS, /150 calls/);
  });

  test("project: text in a call's label is not drawn as an icon", async () => {
    await editor.open("icon.kpc", 'sa$0me = (x) => x;\n[same("$(bug)"), same(2)]\n');
    await editor.command("Kenpali: Pick a Call");
    await editor.expect(".quick-input-list .focused", /^same\("\$\(bug\)"\)/);
    await editor.press("Enter");
    await editor.expect(LENS, /same\("\$\(bug\)"\)/);
  });

  test("project: a large value opens as a read-only document", async () => {
    const rows = "ro$0ws = 1 | to(900) | transform((id) => {id:}) | toArray;\nrows | length\n";
    await editor.open("large.kpc", rows);
    await editor.command("Kenpali: Show Value");
    await editor.expect(BESIDE, /\{id: 1\},/);
    await editor.press("ControlOrMeta+2", "ControlOrMeta+End", "x");
    await editor.expect(CODE, /\{id: 900\},/);
    await editor.expect(".monaco-editor-overlaymessage", /read-only/);
    await editor.expect("[id='status.editor.mode']", /^\s*Kenpali\s*$/);
    await editor.command("View: Close All Editors in Group");
  });
});
