// Imported here and not by a style sheet, so that their licences are gathered.
import "@fontsource-variable/inter/wght.css";
import "@fontsource-variable/jetbrains-mono/wght.css";
import { Compartment } from "@codemirror/state";
import { formatKenpali, kenpali } from "codemirror-kenpali";
import type { Json, Location } from "kenpali-wasm";
import { find, make } from "./dom.ts";
import { type Draft, fromFragment, readInput, toFragment } from "./draft.ts";
import { inputEditor, programEditor, setText } from "./editors.ts";
import { EXAMPLES, type Example, FIRST_EXAMPLE } from "./examples.ts";
import { ResultPane } from "./result.ts";
import { Runner } from "./runner.ts";

const RUN_DELAY_MS = 150;
/** Safari refuses to change the address more often than this. */
const SAVE_DELAY_MS = 400;

const language = new Compartment();
const runSoon = debounced(run, RUN_DELAY_MS);
const saveSoon = debounced(save, SAVE_DELAY_MS);

const program = programEditor(language.of(languageWith("")), changed);
const input = inputEditor(() => {
  program.dispatch({ effects: language.reconfigure(languageWith(draft().input)) });
  changed();
});
const result = new ResultPane(goTo);
const runner = new Runner((outcome) => result.show(outcome));

const exampleButtons = EXAMPLES.map((example) => {
  const button = make("button", example.title);
  button.addEventListener("click", () => choose(example));
  return { example, button };
});
find("#examples").append(...exampleButtons.map(({ button }) => button));
find("#format").addEventListener("click", () => {
  formatKenpali(program);
  program.focus();
});
find("#share").addEventListener("click", share);
addEventListener("hashchange", followAddress);
void followAddress();

function languageWith(text: string) {
  let input: Json | undefined;
  try {
    input = readInput(text);
  } catch {
    // The result says what is wrong with the input.
  }
  return kenpali({ input, config: { format: { width: 60 } } });
}

function draft(): Draft {
  return { program: program.state.doc.toString(), input: input.state.doc.toString() };
}

function show(next: Draft): void {
  setText(input, next.input);
  setText(program, next.program);
  runSoon();
}

function changed(): void {
  const now = draft();
  for (const { example, button } of exampleButtons) {
    button.ariaPressed = String(example.program === now.program && example.input === now.input);
  }
  runSoon();
  saveSoon();
}

function run(): void {
  result.showRunning();
  runner.run(draft());
}

async function save(): Promise<void> {
  history.replaceState(null, "", await toFragment(draft()));
}

/** As a new entry of the history, so that Back gives what was written before. */
async function choose(example: Example): Promise<void> {
  await save();
  history.pushState(null, "", await toFragment({ program: example.program, input: example.input }));
  notify("");
  show(example);
}

async function followAddress(): Promise<void> {
  try {
    show((await fromFragment(location.hash)) ?? FIRST_EXAMPLE);
    notify("");
  } catch {
    if (program.state.doc.length === 0) show(FIRST_EXAMPLE);
    notify("This link is cut short or damaged, so its program cannot be shown.");
  }
}

async function share(): Promise<void> {
  await save();
  try {
    await navigator.clipboard.writeText(location.href);
    find("#share").textContent = "Copied";
    setTimeout(() => {
      find("#share").textContent = "Copy link";
    }, 2000);
  } catch {
    notify("The browser keeps this page from the clipboard. The address bar holds the link.");
  }
}

function notify(message: string): void {
  find("#notice").textContent = message;
  find("#notice").hidden = message === "";
}

function goTo({ line, column }: Location): void {
  const { from, text } = program.state.doc.line(Math.min(line, program.state.doc.lines));
  const before = [...text].slice(0, column - 1).join("");
  program.dispatch({ selection: { anchor: from + before.length }, scrollIntoView: true });
  program.focus();
}

function debounced(action: () => unknown, delayMs: number): () => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, delayMs);
  };
}
