// The server's features and the extension's commands, as a user reaches them.

import { after, before, describe, it } from "node:test";
import { Editor, expect } from "./editor.mts";

const CODE = ".editor-group-container.active .view-line";
const BESIDE = ".editor-group-container:not(.active) .view-line";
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
    await expectSaved("enter.kpc", /^\[3, 1\]\n\| sort\n\| sum\n$/);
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
    await editor.expect(BESIDE, /`total` is not defined/);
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
});
