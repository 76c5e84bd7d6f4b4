// Retakes the manual's pictures of the debugger and the Test Explorer, on examples/shop.

import * as fs from "node:fs";
import * as path from "node:path";
import { Editor } from "./editor.mts";

const root = path.join(import.meta.dirname, "../../..");
const shop = path.join(root, "examples/shop");
const read = (name: string) => fs.readFileSync(path.join(shop, name), "utf8");

const editor = new Editor();

async function take(name: string): Promise<void> {
  await editor.command("Notifications: Clear All Notifications");
  const picture = path.join(root, "docs/images", `${name}.png`);
  fs.writeFileSync(picture, await editor.settledPicture(".monaco-workbench"));
  console.log(picture);
}

try {
  await editor.start({
    files: Object.fromEntries(fs.readdirSync(shop).map((name) => [name, read(name)])),
    window: { width: 1100, height: 560, scale: 1.25 },
    settings: {
      "breadcrumbs.enabled": false,
      "debug.internalConsoleOptions": "neverOpen",
      "editor.cursorBlinking": "solid",
      "editor.fontFamily": "DejaVu Sans Mono, monospace",
      "editor.lightbulb.enabled": "off",
      "kenpali.liveValues.enabled": false,
      "testing.automaticallyOpenTestResults": "neverOpen",
      "window.commandCenter": false,
    },
  });
  await editor.open("money.kpcm", read("money.kpcm").replace("join(", "$$0join("));
  await editor.press("F9");
  await editor.open("checkout.kpc", read("checkout.kpc"));
  await editor.expect(".codelens-decoration a", /Debug/);
  await editor.press("F5");
  await editor.expectVariables(/fraction/);
  await take("debugging");
  await editor.press("F9", "Shift+F5");

  await editor.command("Testing: Focus on Test Explorer View");
  await editor.expect(".test-explorer .monaco-list-row", /money\.kpcm/);
  await editor.command("Test: Run All Tests with Coverage");
  await editor.expect(".test-coverage-list-item", /money\.kpcm/);
  await take("testing");
} finally {
  await editor.stop();
}
