// `kenpali dap`, driven by the client that the protocol's makers test adapters with.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";
import { after, afterEach, beforeEach, describe, it } from "node:test";
import { DebugClient } from "@vscode/debugadapter-testsupport";
import { given } from "./editor.mts";

const SQUARES = `square = (n) => (
    product = n | mul(n);
    product
);
squares = 1 | to(3) | transform(square);
squares | toArray
`;

describe("the debug adapter", () => {
  const folder = fs.mkdtempSync(path.join(tmpdir(), "kenpali-adapter-"));
  const program = path.join(folder, "main.kpc");
  const thread = { threadId: 1 };
  let client: DebugClient;
  beforeEach(() => {
    fs.writeFileSync(program, SQUARES);
    client = new DebugClient(given("SERVER"), "dap", "kenpali");
    client.defaultTimeout = 60_000;
    return client.start();
  });
  afterEach(() => client.stop());
  after(() => fs.rmSync(folder, { recursive: true }));

  async function locals(): Promise<string[]> {
    const [frame] = (await client.stackTraceRequest(thread)).body.stackFrames;
    const [scope] = (await client.scopesRequest({ frameId: frame?.id ?? 0 })).body.scopes;
    const answer = await client.variablesRequest({
      variablesReference: scope?.variablesReference ?? 0,
    });
    return answer.body.variables.map(({ name, value }) => `${name} = ${value}`);
  }

  it("adapter: runs a program to its end", async () => {
    await Promise.all([
      client.configurationSequence(),
      client.launch({ program }),
      client.assertOutput("stdout", "[1, 4, 9]\n"),
      client.waitForEvent("terminated"),
    ]);
  });

  it("adapter: hits a breakpoint, and goes forwards and backwards", async () => {
    await client.hitBreakpoint({ program }, { path: program, line: 3 });
    assert.deepEqual(await locals(), ["n = 1", "product = 1"]);
    await Promise.all([
      client.assertStoppedLocation("breakpoint", { line: 3 }),
      client.continueRequest(thread),
    ]);
    assert.deepEqual(await locals(), ["n = 2", "product = 4"]);
    await Promise.all([
      client.assertStoppedLocation("step", { line: 2, column: 17 }),
      client.stepBackRequest(thread),
    ]);
    assert.deepEqual(await locals(), ["(piped) = 2", "n = 2"]);
    await Promise.all([
      client.assertStoppedLocation("breakpoint", { line: 3 }),
      client.reverseContinueRequest(thread),
    ]);
    const answer = await client.evaluateRequest({ expression: "squares | sum", frameId: 1 });
    assert.equal(answer.body.result, "14");
  });

  it("adapter: stops for an error, and refuses a file that is missing", async () => {
    await assert.rejects(client.launch({ program: `${program}.absent` }), /no such file/);
    fs.writeFileSync(program, "list = [];\nlist @ 1\n");
    await Promise.all([
      client.assertStoppedLocation("exception", { path: program, line: 2 }),
      client.launchRequest({ program } as object),
      client.configurationDoneRequest(),
    ]);
    assert.equal((await client.exceptionInfoRequest(thread)).body.exceptionId, "indexOutOfBounds");
  });
});
