// Real Chromium, and a server of static files for it. The playground's tests use these too.

import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import {
  type Browser,
  type BrowserContextOptions,
  chromium,
  type Locator,
  type Page,
} from "playwright-core";
import { type PreviewServer, preview } from "vite";

/** Only a failing test waits this long. */
const PATIENCE_MS = 60_000;

export class Site {
  readonly address: string;
  readonly #browser: Browser;
  readonly #server: PreviewServer;

  private constructor(browser: Browser, server: PreviewServer) {
    this.#browser = browser;
    this.#server = server;
    this.address = server.resolvedUrls?.local[0] ?? assert.fail("the server has no address");
  }

  /** Not at the root of the server, since a site need not be. */
  static async serve(folder: string): Promise<Site> {
    const executablePath = process.env.KENPALI_TEST_BROWSER;
    assert(executablePath, "run this through `cargo xtask web`");
    const browser = await chromium.launch({ executablePath });
    const server = await preview({
      configFile: false,
      appType: "mpa",
      base: "/some/folder/",
      build: { outDir: folder },
      preview: { host: "127.0.0.1", port: 0 },
    });
    return new Site(browser, server);
  }

  /** Uses a new tab, in which no script may fail. */
  async inTab(use: (page: Page) => Promise<void>, options?: BrowserContextOptions): Promise<void> {
    const page = await this.#browser.newPage(options);
    const errors: string[] = [];
    page.setDefaultTimeout(PATIENCE_MS);
    page.on("pageerror", (error) => errors.push(error.message));
    // CodeMirror catches what a plugin throws, and only logs it.
    page.on("console", (line) => {
      if (line.type() === "error" && !line.text().startsWith("Failed to load")) {
        errors.push(line.text());
      }
    });
    try {
      await use(page);
      assert.deepEqual(errors, []);
    } finally {
      await page.close();
    }
  }

  async close(): Promise<void> {
    await this.#browser.close();
    await this.#server.close();
  }
}

/** Waits until `read` gives what is expected, or a text that matches it. */
export async function eventually<T>(read: () => Promise<T>, expected: T | RegExp): Promise<void> {
  const deadline = Date.now() + PATIENCE_MS;
  const fits = (it: T) =>
    expected instanceof RegExp ? expected.test(String(it)) : isDeepStrictEqual(it, expected);
  let actual = await read();
  while (!fits(actual) && Date.now() < deadline) {
    await setTimeout(30);
    actual = await read();
  }
  if (!fits(actual)) assert.deepEqual(actual, expected);
}

/** A CodeMirror editor, as its user sees and works it. */
export class Editor {
  readonly #root: Locator;

  constructor(root: Locator) {
    this.#root = root;
  }

  /** The lines that are drawn, without their values. */
  readonly text = (): Promise<string> =>
    this.#root.locator(".cm-line").evaluateAll((lines) => {
      const code = (line: Element) => {
        const copy = line.cloneNode(true) as Element;
        for (const it of copy.querySelectorAll(".cm-kenpali-value, .cm-placeholder")) it.remove();
        return copy.textContent;
      };
      return lines.map(code).join("\n");
    });

  readonly values = (): Promise<string[]> =>
    this.#root.locator(".cm-kenpali-value:not(.cm-kenpali-stale)").allTextContents();

  readonly errors = (): Promise<string[]> =>
    this.#root.locator(".cm-lintRange-error").allTextContents();

  /** Types key by key, in place of all that is there. */
  async retype(text: string): Promise<void> {
    await this.#clear();
    await this.#root.page().keyboard.type(text);
  }

  /** The same in one go, so that no bracket is closed and no line is indented. */
  async paste(text: string): Promise<void> {
    await this.#clear();
    await this.#root.page().keyboard.insertText(text);
  }

  /** What pops up over a word. Each reading points anew, since fresh diagnostics close a pop-up. */
  popUpOver(word: string): () => Promise<string> {
    const page = this.#root.page();
    return async () => {
      await page.mouse.move(0, 0);
      await this.#pointAt(word);
      const text = page.locator(".cm-tooltip-hover").textContent({ timeout: 3000 });
      return (await text.catch(() => "")) ?? "";
    };
  }

  async #pointAt(word: string): Promise<void> {
    const { x, y } = await this.#root.locator(".cm-content").evaluate((content, word) => {
      const texts = document.createTreeWalker(content, NodeFilter.SHOW_TEXT);
      for (let text = texts.nextNode(); text; text = texts.nextNode()) {
        const start = text.textContent?.indexOf(word) ?? -1;
        if (start < 0) continue;
        const range = new Range();
        range.setStart(text, start);
        range.setEnd(text, start + word.length);
        const { left, top, width, height } = range.getBoundingClientRect();
        return { x: left + width / 2, y: top + height / 2 };
      }
      throw new Error(`the editor does not show ${word}`);
    }, word);
    await this.#root.page().mouse.move(x, y, { steps: 2 });
  }

  async #clear(): Promise<void> {
    await this.#root.locator(".cm-content").focus();
    await this.#root.page().keyboard.press("ControlOrMeta+a");
    await this.#root.page().keyboard.press("Backspace");
  }
}
