// Retakes the README's pictures of examples/orders.kpc, in a light and a dark theme.

import * as fs from "node:fs";
import * as path from "node:path";
import { Editor, expect } from "./editor.mts";

const root = path.join(import.meta.dirname, "../../..");
const LINE_HEIGHT = 20;
/** The bars above and below the code, and a code lens or two. */
const FRAME_HEIGHT = 150;
const INLAY_HINT = ".view-line [class*='dyn-rule']";

const examples = fs.readdirSync(path.join(root, "examples"), { withFileTypes: true });
const files = Object.fromEntries(
  examples
    .filter((entry) => entry.isFile())
    .map(({ name }) => [name, fs.readFileSync(path.join(root, "examples", name), "utf8")]),
);
const source = files["orders.kpc"];
if (!source) throw new Error("examples/orders.kpc is missing.");

const editor = new Editor();

/** Nothing announces that the colours and the last values have been painted. */
async function settledPicture(): Promise<Buffer> {
  let picture: Buffer = Buffer.alloc(0);
  let repeats = 0;
  await expect(async () => {
    const next = await editor.page.locator(".part.editor").screenshot();
    [picture, repeats] = [next, next.equals(picture) ? repeats + 1 : 0];
    return `${repeats} repeats`;
  }, /^5 repeats/);
  return picture;
}

try {
  const height = Math.min(source.split("\n").length * LINE_HEIGHT + FRAME_HEIGHT, 1100);
  await editor.start({
    files,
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
  await editor.open("orders.kpc", source);
  await editor.command("View: Close Primary Side Bar");
  await editor.expect(INLAY_HINT, /\S/);
  await editor.command("Notifications: Clear All Notifications");
  for (const [colorScheme, theme] of [
    ["light", "vs"],
    ["dark", "vs-dark"],
  ] as const) {
    await editor.page.emulateMedia({ colorScheme });
    await editor.page.waitForSelector(`.monaco-workbench.${theme}`);
    const picture = path.join(root, "docs/images", `live-values-${colorScheme}.png`);
    fs.mkdirSync(path.dirname(picture), { recursive: true });
    fs.writeFileSync(picture, await settledPicture());
    console.log(picture);
  }
} finally {
  await editor.stop();
}
