// The debugger and the Test Explorer, as a user reaches them.

import { after, before, describe, it } from "node:test";
import { Editor } from "./editor.mts";

const SIGN = `// example: sign(5) >> "plus"
// example: [sign(7)] >> ["minus"]
sign = (n) => n | gt(0) | if(
    then: $ "plus",
    else: $ "minus",
);
`;

describe("debugging and testing in VS Code", () => {
  const editor = new Editor();
  const test = (name: string, body: () => Promise<void>) =>
    void it(name, () => editor.attempt(name, body));
  const stop = async () => {
    await editor.press("Shift+F5");
    await editor.page.waitForSelector(".debug-toolbar", { state: "hidden" });
  };
  before(async () => {
    await editor.start({ files: { "sign.kpcm": SIGN } });
    await editor.warmUp();
  });
  after(() => editor.stop());

  test("debugging: F5 needs no launch.json, and a step can be taken back", async () => {
    await editor.open("steps.kpc", "a = 20;\n$0b = [a, 22];\nb | sum\n");
    await editor.press("F9", "F5");
    await editor.expectVariables(/a\W+20$/);
    await editor.press("F10");
    await editor.expectVariables(/b\W+20, 22/);
    await editor.page.locator(".debug-toolbar .codicon-debug-step-back").click();
    await editor.expectVariables(/a\W+20$/);
    await stop();
  });

  test("debugging: the lens of an example", async () => {
    await editor.open("sign.kpcm", SIGN.replace("then", "$0then"));
    await editor.press("F9");
    await editor.page.locator(".codelens-decoration a", { hasText: "Debug" }).last().click();
    await editor.expectVariables(/n\W+7/);
    await stop();
  });

  test("debugging: the Test Explorer runs examples, and shows their coverage", async () => {
    await editor.command("Testing: Focus on Test Explorer View");
    await editor.expect(".test-explorer .monaco-list-row", /sign\.kpcm/);
    await editor.command("Test: Run All Tests with Coverage");
    await editor.expect(".result-summary", /1\/2/);
    await editor.expect(".test-coverage-list-item", /sign\.kpcm\D*66\.67%/);
    await editor.open("sign.kpcm", SIGN.replace("[sign", "$$0[sign"));
    await editor.command("Test: Run Test at Cursor");
    await editor.expect(".result-summary", /0\/1/);
  });

  test("debugging: the Test Explorer debugs one example", async () => {
    await editor.open("half.kpcm", "// example: half(86)\nhalf = (n) =>\n    $0n | div(2);\n");
    await editor.press("F9", "ArrowUp", "ArrowUp");
    await editor.command("Testing: Focus on Test Explorer View");
    await editor.expect(".test-explorer .monaco-list-row", /half\.kpcm/);
    await editor.command("Test: Debug Test at Cursor");
    await editor.expectVariables(/n\W+86/);
    await stop();
  });
});
