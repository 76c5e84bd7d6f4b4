// Which server starts, and what the user is told when it is missing or crashes.

import assert from "node:assert/strict";
import { after, before, describe, it } from "node:test";
import { Editor, expect, given } from "./editor.mts";

const NOTICE = ".notification-list-item-message";

describe("the server's life", () => {
  const editor = new Editor();
  const test = (name: string, body: () => Promise<void>) =>
    void it(name, () => editor.attempt(name, body));
  const useServer = (file: string) => JSON.stringify({ "kenpali.server.path": file });
  const startedIds = () => editor.read("started").split("\n").filter(Boolean);
  const expectStarts = (count: number) =>
    expect(() => `${startedIds().length}`, RegExp(`^${count}$`));

  before(async () => {
    // The real server, behind a script that notes the process id of each start.
    const note = `[ "$1" = lsp ] && echo $$ >> '${editor.folder}/started'`;
    const script = `#!/bin/sh\n${note}\nexec '${given("SERVER")}' "$@"\n`;
    const own = useServer(`${editor.folder}/own-server`);
    const files = { "own-server": script, ".vscode/settings.json": own };
    await editor.start({ files, untrusted: true });
    await editor.warmUp();
  });
  after(() => editor.stop());

  /** Shows that the running server answers. */
  async function typeMistake(file: string): Promise<void> {
    await editor.open(file, "nope\n");
    await editor.expectErrors(1);
  }

  test("trust, restarts, crashes and a missing server", async () => {
    await editor.page.locator("[id='status.languageStatus']").hover();
    await editor.expect(".hover-language-status", /Kenpali [\d.]+\W*bundled/);
    assert.deepEqual(startedIds(), [], "an untrusted workspace chose the server");

    await editor.command("Workspaces: Manage Workspace Trust");
    await editor.page.getByRole("button", { name: /^Trust/ }).click();
    await expectStarts(1);
    await editor.press("Escape");
    await typeMistake("trusted.kpc");

    await editor.command("Kenpali: Restart Server");
    for (const start of [2, 3, 4]) {
      await expectStarts(start);
      await typeMistake(`start${start}.kpc`);
      process.kill(Number(startedIds().at(-1)), "SIGKILL");
    }
    await editor.expect(NOTICE, /keeps crashing/);
    await editor.page.getByRole("button", { name: "Restart", exact: true }).click();
    await expectStarts(5);
    await typeMistake("recovered.kpc");

    await editor.command("Preferences: Open Workspace Settings (JSON)");
    await editor.expect(".view-line", /own-server/);
    await editor.press("ControlOrMeta+a");
    await editor.page.keyboard.insertText(useServer("./absent"));
    await editor.press("ControlOrMeta+s");
    await editor.expect(NOTICE, /"\.\/absent", but there is no such program/);
  });
});
