// Retakes the README's pictures of examples/bicycle, in a light and a dark theme.

import * as fs from "node:fs";
import * as path from "node:path";
import { Editor } from "./editor.mts";

const root = path.join(import.meta.dirname, "../../..");
const LINE_HEIGHT = 20;
/** The tabs and a code lens. */
const GROUP_FRAME_HEIGHT = 65;
/** The title bar, the status bar and another code lens. */
const WINDOW_FRAME_HEIGHT = 80;
const LENS = ".editor-group-container.active .codelens-decoration a";

const read = (name: string) => fs.readFileSync(path.join(root, "examples/bicycle", name), "utf8");
const [program, module] = [read("quote.kpc"), read("parts.kpcm")];
const heightOf = (text: string) => text.split("\n").length * LINE_HEIGHT + GROUP_FRAME_HEIGHT;

const editor = new Editor();

async function shrinkUpperGroup(height: number): Promise<void> {
  const upper = await editor.page.locator(".editor-group-container").first().boundingBox();
  if (!upper) throw new Error("The editor is not visible.");
  const { mouse } = editor.page;
  await mouse.move(upper.width / 2, upper.y + upper.height);
  await mouse.down();
  await mouse.move(upper.width / 2, upper.y + height, { steps: 5 });
  await mouse.up();
  await mouse.move(0, 0);
}

try {
  const height = heightOf(program) + heightOf(module) + WINDOW_FRAME_HEIGHT;
  await editor.start({
    files: { "bicycle.json": read("bicycle.json"), "parts.kpcm": module },
    window: { width: 1020, height, scale: 1.5 },
    settings: {
      "breadcrumbs.enabled": false,
      "editor.cursorBlinking": "solid",
      "editor.fontFamily": "DejaVu Sans Mono, monospace",
      "editor.fontSize": 14,
      "editor.lightbulb.enabled": "off",
      "editor.lineHeight": LINE_HEIGHT,
      "editor.occurrencesHighlight": "off",
      "window.autoDetectColorScheme": true,
      "workbench.activityBar.location": "hidden",
    },
  });
  await editor.open("quote.kpc", program);
  await editor.command("View: Close Primary Side Bar");
  await editor.command("View: New Editor Group Below");
  await editor.open("parts.kpcm", module.replace("cost = ", "$$0cost = "));
  await shrinkUpperGroup(heightOf(program));
  await editor.expect(LENS, /calls/);
  await editor.press("ArrowDown");
  for (const rank of [1, 2, 3]) {
    await editor.press("Alt+]");
    await editor.expect(LENS, RegExp(`Call ${rank} of`));
  }
  await editor.command("Notifications: Clear All Notifications");
  for (const [colorScheme, theme] of [
    ["light", "vs"],
    ["dark", "vs-dark"],
  ] as const) {
    await editor.page.emulateMedia({ colorScheme });
    await editor.page.waitForSelector(`.monaco-workbench.${theme}`);
    const picture = path.join(root, "docs/images", `live-values-${colorScheme}.png`);
    fs.mkdirSync(path.dirname(picture), { recursive: true });
    fs.writeFileSync(picture, await editor.settledPicture(".part.editor"));
    console.log(picture);
  }
} finally {
  await editor.stop();
}
