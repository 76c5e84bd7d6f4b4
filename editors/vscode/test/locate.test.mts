import assert from "node:assert/strict";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";
import { after, describe, it } from "node:test";
import { locate, type Places, readVersion } from "../src/locate.ts";

describe("finding the server", () => {
  const root = fs.mkdtempSync(path.join(tmpdir(), "kenpali-locate-"));
  for (const folder of ["dist", "bin", "own"]) {
    fs.mkdirSync(path.join(root, folder));
    fs.writeFileSync(path.join(root, folder, "kenpali"), "#!/bin/sh\necho hello\n", {
      mode: 0o755,
    });
  }
  after(() => fs.rmSync(root, { recursive: true }));

  const bare: Places = { setting: "", searchPath: "", extension: root, trustedFolder: undefined };
  const find = (places: Partial<Places>) =>
    path.relative(root, locate({ ...bare, ...places }).file);
  const searchPath = path.join(root, "bin");

  it("prefers the setting, then PATH, then its own", () => {
    assert.equal(find({ searchPath, setting: `${root}/own/kenpali` }), "own/kenpali");
    assert.equal(find({ searchPath, setting: "kenpali" }), "bin/kenpali");
    assert.equal(find({ searchPath }), "bin/kenpali");
    assert.equal(find({}), "dist/kenpali");
  });

  it("looks in the workspace only when it is trusted", () => {
    assert.equal(find({ setting: "own/kenpali", trustedFolder: root }), "own/kenpali");
    assert.throws(() => find({ setting: "own/kenpali" }), /no such program/);
    assert.equal(find({ searchPath: path.relative(".", searchPath) }), "dist/kenpali");
  });

  it("says what to do when there is none, or it is some other program", async () => {
    assert.throws(() => find({ extension: searchPath }), /Reinstall the extension/);
    assert.throws(() => find({ setting: root }), /Correct it/);
    await assert.rejects(readVersion(locate(bare)), /did not answer --version/);
  });
});
