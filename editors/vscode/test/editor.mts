// Real VS Code (code-server, in Chromium) with the packaged extension, driven by keys.
// `cargo xtask editors` installs the parts, and names them in the environment.

import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type Browser, chromium, type Page } from "playwright-core";

const PATIENCE_MS = 60_000;
const KEY_DELAY_MS = 80;
const POP_UP_PATIENCE_MS = 10_000;
const START_PATIENCE_MS = 300_000;

const SETTINGS = {
  "chat.disableAIFeatures": true,
  "editor.formatOnSave": true,
  "editor.minimap.enabled": false,
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "files.autoSave": "off",
  "git.enabled": false,
  "json.schemaDownload.enable": false,
  "security.workspace.trust.startupPrompt": "never",
  "telemetry.telemetryLevel": "off",
  "workbench.enableExperiments": false,
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.startupEditor": "none",
};

export interface Options {
  /** What the workspace holds at the start, by relative path. */
  files?: Record<string, string>;
  settings?: Record<string, unknown>;
  untrusted?: boolean;
  window?: { width: number; height: number; scale: number };
}

export function given(name: string): string {
  const value = process.env[`KENPALI_TEST_${name}`];
  if (!value) throw new Error("Run these tests with `cargo xtask editors vscode`.");
  return value;
}

/** Waits until `probe` gives text that matches `pattern`. */
export async function expect(
  probe: () => string | Promise<string>,
  pattern: RegExp,
  patience = PATIENCE_MS,
): Promise<void> {
  const deadline = Date.now() + patience;
  for (;;) {
    const seen = await probe();
    if (pattern.test(seen)) return;
    if (Date.now() > deadline) throw new Error(`Expected ${pattern}, saw ${JSON.stringify(seen)}`);
    await sleep(100);
  }
}

export class Editor {
  readonly #home = fs.mkdtempSync(path.join(tmpdir(), "kenpali-vscode-"));
  readonly folder = path.join(this.#home, "shop");
  #server: ChildProcess | undefined;
  #browser: Browser | undefined;
  #page: Page | undefined;

  get page(): Page {
    if (!this.#page) throw new Error("VS Code has not started.");
    return this.#page;
  }

  async start(options: Options = {}): Promise<void> {
    fs.mkdirSync(this.folder);
    for (const [name, text] of Object.entries(options.files ?? {})) this.write(name, text);
    this.write("../data/User/settings.json", JSON.stringify({ ...SETTINGS, ...options.settings }));
    this.write("../config.yaml", "auth: none\n");
    const address = await this.#serve(options.untrusted ?? false);

    this.#browser = await chromium.launch({ executablePath: given("BROWSER") });
    const { scale, ...viewport } = options.window ?? { width: 1280, height: 800, scale: 1 };
    this.#page = await this.#browser.newPage({ viewport, deviceScaleFactor: scale });
    this.page.setDefaultTimeout(PATIENCE_MS);
    const timeout = START_PATIENCE_MS;
    await this.page.goto(`${address}/?folder=${encodeURIComponent(this.folder)}`, { timeout });
    await this.page.waitForSelector(".explorer-folders-view", { timeout });
  }

  async stop(): Promise<void> {
    await this.#browser?.close();
    const server = this.#server;
    if (server?.pid && server.exitCode === null) {
      // Its whole group, which holds the extension host and the language server too.
      process.kill(-server.pid, "SIGKILL");
      await once(server, "exit");
    }
    fs.rmSync(this.#home, { recursive: true, force: true, maxRetries: 3 });
  }

  /** Runs one test. A failure leaves a screenshot, and nothing open for the next test. */
  async attempt(name: string, body: () => Promise<void>): Promise<void> {
    try {
      await body();
    } catch (error) {
      const picture = path.join(given("FAILURES"), `${name.replace(/\W+/g, "-")}.png`);
      await this.page.screenshot({ path: picture });
      throw new Error(`${error}\nScreenshot: ${picture}`);
    } finally {
      await this.press("Escape", "Escape");
    }
  }

  write(name: string, text: string): string {
    const file = path.join(this.folder, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text, { mode: text.startsWith("#!") ? 0o755 : 0o644 });
    return file;
  }

  read(name: string): string {
    const file = path.join(this.folder, name);
    return fs.existsSync(file) ? fs.readFileSync(file, "utf8") : "";
  }

  /** Opens a new file, with the cursor at its `$0`. */
  async open(name: string, text: string): Promise<void> {
    const file = this.write(name, text.replace("$0", ""));
    const before = text.slice(0, Math.max(text.indexOf("$0"), 0)).split("\n");
    await this.#pick(
      `${file}:${before.length}:${(before.at(-1)?.length ?? 0) + 1}`,
      path.basename(name),
    );
    await this.page.waitForSelector(`.monaco-editor.focused[data-uri$="/${name}"] .view-line`);
  }

  /** Runs a command from the palette. */
  command(title: string): Promise<void> {
    return this.#pick(`>${title}`, title);
  }

  async press(...keys: string[]): Promise<void> {
    for (const key of keys) await this.page.keyboard.press(key);
  }

  /** Key by key, slowly enough for suggestions to open as they do for a person. */
  async type(text: string): Promise<void> {
    await this.page.keyboard.type(text, { delay: KEY_DELAY_MS });
  }

  /** The text of everything visible that `selector` matches. */
  async text(selector: string): Promise<string> {
    const texts = await this.page.locator(selector).filter({ visible: true }).allTextContents();
    return texts.join("\n").replaceAll("\u00a0", " ");
  }

  expect(selector: string, pattern: RegExp): Promise<void> {
    return expect(() => this.text(selector), pattern);
  }

  /** Opens a pop-up, and again if it came before the run ended or new diagnostics closed it. */
  async summon(keys: string[], selector: string, pattern: RegExp): Promise<void> {
    await expect(async () => {
      await this.press("Escape", ...keys);
      await expect(() => this.text(selector), pattern, POP_UP_PATIENCE_MS).catch(() => {});
      return this.text(selector);
    }, pattern);
  }

  expectHover(pattern: RegExp): Promise<void> {
    return this.summon(["ControlOrMeta+k", "ControlOrMeta+i"], ".monaco-hover", pattern);
  }

  /** VS Code leaves the first scope folded if the view opens after the program has stopped. */
  expectVariables(pattern: RegExp): Promise<void> {
    const rows = ".debug-variables .monaco-list-row";
    const folded = this.page.locator(`${rows}[aria-expanded=false]`, { hasText: /^Locals$/ });
    return expect(async () => {
      if (await folded.isVisible()) await folded.click({ timeout: 1000 }).catch(() => {});
      return this.text(rows);
    }, pattern);
  }

  expectErrors(count: number, patience = PATIENCE_MS): Promise<void> {
    const underlines = this.page.locator(".editor-group-container.active .squiggly-error");
    return expect(async () => `${await underlines.count()}`, RegExp(`^${count}$`), patience);
  }

  /** Waits for the extension and its server, which start with the first Kenpali file. */
  async warmUp(): Promise<void> {
    await this.open("first.kpc", "nope\n");
    await this.expectErrors(1, START_PATIENCE_MS);
  }

  /** Nothing announces that the colours and the last values have been painted. */
  async settledPicture(selector: string): Promise<Buffer> {
    let picture: Buffer = Buffer.alloc(0);
    let repeats = 0;
    await expect(async () => {
      const next = await this.page.locator(selector).screenshot();
      [picture, repeats] = [next, next.equals(picture) ? repeats + 1 : 0];
      return `${repeats} repeats`;
    }, /^5 repeats/);
    return picture;
  }

  async #pick(query: string, choice: string): Promise<void> {
    await this.press("F1");
    await this.page.locator(".quick-input-box input").fill(query);
    await this.page.locator(".quick-input-list .focused", { hasText: choice }).waitFor();
    await this.press("Enter");
  }

  async #serve(untrusted: boolean): Promise<string> {
    const common = [
      given("CODE_SERVER"),
      `--config=${this.#home}/config.yaml`,
      `--user-data-dir=${this.#home}/data`,
      `--extensions-dir=${this.#home}/extensions`,
    ];
    // With no `kenpali` on PATH, the server can only be the one in the .vsix.
    const folders = (process.env.PATH ?? "").split(path.delimiter);
    const PATH = folders.filter((it) => !fs.existsSync(`${it}/kenpali`)).join(path.delimiter);
    const env = { PATH, HOME: this.#home, EXTENSIONS_GALLERY: "{}" };
    const install = [...common, "--install-extension", given("VSIX")];
    execFileSync(process.execPath, install, { env, stdio: "pipe" });

    const features = ["telemetry", "update-check", "getting-started-override", "proxy"];
    if (!untrusted) features.push("workspace-trust");
    const flags = ["--bind-addr=127.0.0.1:0", ...features.map((it) => `--disable-${it}`)];
    const server = spawn(process.execPath, [...common, ...flags], { env, detached: true });
    this.#server = server;
    let log = "";
    for (const stream of [server.stdout, server.stderr]) {
      stream.on("data", (chunk) => {
        log += chunk;
      });
    }
    const address = /http:\/\/127\.0\.0\.1:\d+(?=\/)/;
    await expect(() => log, address, START_PATIENCE_MS);
    return address.exec(log)?.[0] ?? "";
  }
}
