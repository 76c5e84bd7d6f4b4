import assert from "node:assert/strict";
import * as path from "node:path";
import { after, test } from "node:test";
import type { BrowserContextOptions, Page } from "playwright-core";
import { Editor, eventually, Site } from "../../editors/codemirror/test/browser.ts";

const site = await Site.serve(path.join(import.meta.dirname, "../dist"));
after(() => site.close());

class Playground {
  readonly page: Page;
  readonly program: Editor;
  readonly input: Editor;

  constructor(page: Page) {
    this.page = page;
    this.program = new Editor(page.locator("#program"));
    this.input = new Editor(page.locator("#input"));
  }

  readonly result = () => new Editor(this.page.locator("#result")).text();
  readonly problem = () => this.page.locator("#problem").innerText();

  press(name: string | RegExp): Promise<void> {
    return this.page.getByRole("button", { name }).click();
  }
}

function inPlayground(
  name: string,
  body: (playground: Playground) => Promise<void>,
  options?: BrowserContextOptions,
): void {
  const open = async (page: Page) => {
    await page.goto(site.address);
    const playground = new Playground(page);
    await eventually(playground.result, /"revenue": 136/);
    await body(playground);
  };
  void test(name, () => site.inTab(open, options));
}

inPlayground("the program and its input give the result and the values", async (it) => {
  await it.input.retype('{"sizes": [1, 2, 3]}');
  await it.program.retype("(data)=>data.sizes|debug|sum ");
  await eventually(it.result, "6");
  assert.match(await it.page.locator("#printed").innerText(), /\[1, 2, 3\]/);
  await it.input.retype('{"sizes": [10, 20]}');
  await eventually(it.result, "30");
  await eventually(it.program.values, /→ 30/);
  await it.press(/^Format/);
  await eventually(it.program.text, "(data) => data.sizes | debug | sum\n");
});

inPlayground("each example runs, and Back gives what was written", async (it) => {
  await it.program.retype('(_) => "mine"');
  const results = { Streams: /"peak": 9232/, Recursion: /"images": 52400/, Text: /"silent"/ };
  for (const [title, result] of Object.entries(results)) {
    await it.press(title);
    await eventually(it.result, result);
  }
  await it.press("Mistakes");
  await eventually(it.problem, /nameNotDefined/);
  await eventually(() => it.page.locator(".cm-lintRange").allTextContents(), /nmae,absolut/);
  await it.page.evaluate(() => history.go(-4));
  await eventually(it.result, '"mine"');
});

inPlayground(
  "a link holds the program and its input",
  async (it) => {
    await it.input.paste('"é😀"');
    await it.program.paste("(text) =>\n[text]");
    await it.press("Copy link");
    await it.page.getByText("Copied").waitFor();
    const link = await it.page.evaluate(() => navigator.clipboard.readText());
    await site.inTab(async (page) => {
      const other = new Playground(page);
      await page.goto(link);
      await eventually(other.result, '["é😀"]');
      await page.goto(link.slice(0, -6));
      await eventually(() => page.getByRole("alert").innerText(), /cut short or damaged/);
      assert.equal(await other.program.text(), "(text) =>\n[text]");
    });
  },
  { permissions: ["clipboard-read", "clipboard-write"] },
);

inPlayground("each kind of failure is explained as text, and passes", async (it) => {
  await it.program.paste("1");
  await eventually(it.problem, /notCallable.*empty the input/s);
  await it.input.paste("{oops");
  await eventually(it.problem, /invalidInput/);
  await it.input.paste('"<img src=x>"');
  await it.program.paste("(key) => (\n  write(key); {} @ key\n)");
  await eventually(it.problem, /missingProperty.*<img src=x>/s);
  assert.equal(await it.page.locator("#printed").innerText(), "<img src=x>");
  assert.equal(await it.page.locator("main img[src]").count(), 0);
  await it.press(/^Line 2/);
  await it.page.keyboard.type("#");
  assert.match(await it.program.text(), /\n {2}write\(key\); .*#/);

  await it.program.paste("(_) => 1 | build(up)");
  await eventually(it.problem, /LimitExceeded.*endless stream/s);
  await it.program.paste("f = (n) => f(n) | up; f");
  await eventually(it.problem, /callDepthExceeded/);
  await it.program.paste("(_) => up");
  await eventually(it.result, /^Function/);
});

inPlayground(
  "on a phone in the dark, it fits and works",
  async ({ page, ...it }) => {
    await it.program.retype("(data) => data.orders | length ");
    await eventually(it.result, "5");
    await page.getByRole("button", { name: "Recursion" }).tap();
    await eventually(it.program.values, /52400/);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
    const editor = page.locator("#program .cm-scroller");
    assert(await editor.evaluate((it) => it.scrollWidth <= it.clientWidth));
    const card = await page
      .locator("#program")
      .evaluate((it) => getComputedStyle(it).backgroundColor);
    assert(
      card.match(/\d+/g)?.every((channel) => Number(channel) < 64),
      card,
    );
  },
  { colorScheme: "dark", viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true },
);

void test("the licences cover the fonts as well as the code", async () => {
  const licences = await (await fetch(new URL("licences.txt", site.address))).text();
  assert.match(licences, /@codemirror\/view.*inter.*jetbrains-mono.*Open Font License/s);
});
