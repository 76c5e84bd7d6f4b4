// Retakes the README's pictures of the playground, in a light and a dark theme.

import * as path from "node:path";
import { Editor, eventually, Site } from "../../editors/codemirror/test/browser.ts";

const site = await Site.serve(path.join(import.meta.dirname, "../dist"));
try {
  for (const colorScheme of ["light", "dark"] as const) {
    const picture = path.join(
      import.meta.dirname,
      `../../docs/images/playground-${colorScheme}.png`,
    );
    await site.inTab(
      async (page) => {
        await page.goto(site.address);
        await eventually(new Editor(page.locator("#program")).values, /revenue/);
        await page.waitForSelector('#result[data-state="value"]');
        await page.evaluate(() => document.fonts.ready);
        await page.screenshot({ path: picture, animations: "disabled" });
      },
      { colorScheme, viewport: { width: 1380, height: 730 }, deviceScaleFactor: 1.5 },
    );
  }
} finally {
  await site.close();
}
