import assert from "node:assert/strict";
import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import { after, test } from "node:test";
import type { KenpaliOptions } from "codemirror-kenpali";
import type { Page } from "playwright-core";
import { build } from "vite";
import { Editor, eventually, Site } from "./browser.ts";

const outDir = fs.mkdtempSync(path.join(os.tmpdir(), "kenpali-page-"));
const root = path.join(import.meta.dirname, "page");
await build({ root, base: "./", logLevel: "error", build: { outDir } });
const site = await Site.serve(outDir);
after(async () => {
  await site.close();
  fs.rmSync(outDir, { recursive: true });
});

async function addEditorTo(page: Page, options: KenpaliOptions): Promise<Editor> {
  const count = await page.locator(".cm-editor").count();
  await page.evaluate((json) => addEditor(JSON.parse(json)), JSON.stringify(options));
  return new Editor(page.locator(".cm-editor").nth(count));
}

function inEditor(
  name: string,
  options: KenpaliOptions,
  body: (editor: Editor, page: Page) => Promise<void>,
): void {
  void test(name, () =>
    site.inTab(async (page) => {
      await page.goto(site.address);
      await body(await addEditorTo(page, options), page);
    }),
  );
}

/** CodeMirror ignores Enter for a moment after the list has changed, but never a click. */
async function pick(page: Page, label: string): Promise<void> {
  await page.locator(".cm-completionLabel").getByText(label, { exact: true }).click();
}

inEditor("values and colours follow the keys", {}, async (editor, page) => {
  await editor.retype('mood = "😀";\nwidth = 6 | mul(7);\n[mood, width | up] // done');
  await eventually(editor.values, ["= 42", '→ ["😀", 43]']);
  const colourOf = (text: string) =>
    page.getByText(text, { exact: true }).evaluate((it) => getComputedStyle(it).color);
  const colours = await Promise.all(['"😀"', "7", "// done"].map(colourOf));
  assert.equal(new Set(colours).size, 3);

  await page.keyboard.press("ArrowUp");
  await page.keyboard.press("End");
  await page.keyboard.press("ArrowLeft");
  await page.keyboard.type(" | negative");
  await eventually(editor.values, ["= -42", '→ ["😀", -41]']);
});

inEditor("a slip is underlined, explained and mended", {}, async (editor, page) => {
  await editor.retype('"😀" | lenght ');
  await eventually(editor.errors, ["lenght"]);
  await eventually(editor.popUpOver("lenght"), /lenght.*length.*nameNotDefined/);
  // The panel stays open when the text is checked again. The pop-up does not, and would cover it.
  await page.mouse.move(0, 0);
  await page.locator(".cm-tooltip-hover").waitFor({ state: "detached" });
  await page.keyboard.press("ControlOrMeta+Shift+M");
  await page.locator(".cm-panel-lint .cm-diagnosticAction").first().click();
  await eventually(editor.text, '"😀" | length ');
  await eventually(editor.values, ["→ 1"]);
  await eventually(editor.errors, []);
});

const shop: KenpaliOptions = {
  prelude: "// The tax on every sale.\ntaxRate = 0.25;",
  modules: { money: "double = (cents) => cents | mul(2);" },
  input: { basket: { cents: 100 } },
};

inEditor("the host's names and data complete and explain", shop, async (editor, page) => {
  await editor.retype("(order) => order.bas");
  await pick(page, "basket");
  await page.keyboard.type(".cents | money/dou");
  await pick(page, "double");
  await page.keyboard.type(" | mul(taxR");
  await pick(page, "taxRate");
  await eventually(editor.text, "(order) => order.basket.cents | money/double | mul(taxRate)");
  await eventually(editor.values, /→ 50/);
  await eventually(editor.popUpOver("taxRate"), /0\.25.*The tax on every sale/s);
});

inEditor("a completed call has its arguments to fill in", {}, async (editor, page) => {
  await editor.retype("[4, 5, 6] | keepFi");
  await pick(page, "keepFirst");
  await page.keyboard.type("2");
  await page.keyboard.press("Tab");
  await page.keyboard.type(" | sum");
  await eventually(editor.text, "[4, 5, 6] | keepFirst(2) | sum");
  await eventually(editor.values, ["→ 9"]);
});

inEditor("Enter indents, and a key formats", {}, async (editor, page) => {
  await editor.retype("[\n1,2");
  assert.equal(await editor.text(), "[\n    1,2\n]");
  await editor.retype('{ a :"😀",b:[ 1,2 ]}');
  await page.keyboard.press("Shift+Alt+F");
  await eventually(editor.text, '{a: "😀", b: [1, 2]}\n');
  await page.keyboard.press("ControlOrMeta+z");
  await eventually(editor.text, '{ a :"😀",b:[ 1,2 ]}');
});

const MARKUP = "<img src=x onerror=alert(1)>";
const marked: KenpaliOptions = {
  prelude: `// ${MARKUP}\nnote = "${MARKUP}";`,
  input: { [MARKUP]: MARKUP },
};

inEditor("markup in a program or its input stays text", marked, async (editor, page) => {
  const showsAsText = async (read: () => Promise<unknown>) => {
    await eventually(read, /<img src=x/);
    assert.equal(await page.locator("img[src]").count(), 0);
  };
  await editor.paste("(data) => [note, data]");
  await showsAsText(editor.values);
  await showsAsText(editor.popUpOver("note"));
  await editor.paste("(_) => {} @ note");
  await eventually(editor.popUpOver("note"), /no property `?<img src=x/);
  assert.equal(await page.locator("img[src]").count(), 0);
  await editor.retype("(data) => data.");
  await showsAsText(() => page.locator(".cm-completionLabel").allTextContents());
  await showsAsText(() => page.locator(".cm-completionDetail").allTextContents());
});

const unbounded = { config: { eval: { steps: 1e15 } } };

inEditor("a run that never ends holds up neither keys nor checks", unbounded, async (editor) => {
  await editor.retype("1 | up");
  await eventually(editor.values, ["→ 2"]);
  await editor.paste("1 | build(up) | length");
  await eventually(editor.popUpOver("build"), /build\(/);
  await editor.retype("[1,2] | lenght ");
  await eventually(editor.errors, ["lenght"]);
  await editor.retype("[1,2] | length ");
  await eventually(editor.values, ["→ 2"]);
});

inEditor("endless recursion is reported, and values come back", {}, async (editor, page) => {
  await editor.paste("sink = (n) => sink(n | down) | up;\nsink(1)");
  await page.keyboard.press("ControlOrMeta+Shift+M");
  await eventually(() => page.locator(".cm-panel-lint").innerText(), /nested too deep/);
  await editor.retype("2 | up ");
  await eventually(editor.values, ["→ 3"]);
});

inEditor("editors keep apart, and the last takes the workers along", shop, async (first, page) => {
  const second = await addEditorTo(page, { liveValues: false });
  await second.retype("x = 1 | up; [x, taxRate] ");
  await first.retype("(_) => taxRate | up ");
  await eventually(first.values, /→ 1\.25/);
  await eventually(second.errors, ["taxRate"]);
  assert.deepEqual(await second.values(), []);
  await page.evaluate(() => removeEditor());
  await first.retype("(_) => taxRate | down ");
  await eventually(first.values, /→ -0\.75/);
  await page.evaluate(() => removeEditor());
  await eventually(async () => page.workers().length, 0);
});

inEditor("a wrong option is named", { config: { lint: { unusedNam: "off" } } }, async (editor) => {
  await editor.retype("12 ");
  await eventually(editor.popUpOver("12"), /in `config`.*unusedNam/);
});

void test("WebAssembly that does not load is named, and typing goes on", () =>
  site.inTab(async (page) => {
    await page.context().route("**/*.wasm", (route) => route.fulfill({ status: 404 }));
    await page.goto(site.address);
    const editor = await addEditorTo(page, {});
    await editor.retype("12 ");
    await eventually(editor.popUpOver("12"), /cannot load .*\.wasm.*404/);
    assert.equal(await editor.text(), "12 ");
  }));
