// The three editors. Their colours are in editor.css.

import { acceptCompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { json } from "@codemirror/lang-json";
import {
  bracketMatching,
  HighlightStyle,
  indentOnInput,
  syntaxHighlighting,
} from "@codemirror/language";
import { lintKeymap } from "@codemirror/lint";
import { EditorState, type Extension } from "@codemirror/state";
import { EditorView, keymap, lineNumbers, placeholder, tooltips } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { find } from "./dom.ts";

const colours = HighlightStyle.define([
  { tag: tags.comment, class: "comment" },
  { tag: [tags.keyword, tags.bool, tags.null, tags.number], class: "constant" },
  { tag: tags.string, class: "string" },
  { tag: tags.operator, class: "operator" },
  { tag: tags.propertyName, class: "property" },
  { tag: [tags.className, tags.namespace], class: "constant" },
  { tag: [tags.function(tags.variableName), tags.function(tags.propertyName)], class: "function" },
  { tag: tags.definition(tags.function(tags.variableName)), class: "function definition" },
  { tag: tags.definition(tags.variableName), class: "definition" },
]);

function editor(section: string, label: string, extensions: Extension): EditorView {
  return new EditorView({
    parent: find(`${section} .editor`),
    extensions: [
      EditorView.contentAttributes.of({ "aria-label": label }),
      EditorView.lineWrapping,
      syntaxHighlighting(colours),
      extensions,
    ],
  });
}

function writable(onChange: () => void): Extension {
  return [
    history(),
    closeBrackets(),
    bracketMatching(),
    keymap.of([...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap]),
    EditorView.updateListener.of(({ docChanged }) => docChanged && onChange()),
  ];
}

export function programEditor(language: Extension, onChange: () => void): EditorView {
  return editor("#program", "Program", [
    language,
    lineNumbers(),
    indentOnInput(),
    tooltips({ parent: document.body }),
    keymap.of([{ key: "Tab", run: acceptCompletion }, indentWithTab, ...lintKeymap]),
    writable(onChange),
  ]);
}

export function inputEditor(onChange: () => void): EditorView {
  const hint = placeholder("Put JSON here, and the program is called with it.");
  return editor("#input", "Input", [json(), hint, writable(onChange)]);
}

export function resultViewer(): EditorView {
  return editor("#result", "Result", [json(), EditorState.readOnly.of(true)]);
}

export function setText(view: EditorView, text: string): void {
  if (view.state.doc.toString() === text) return;
  view.dispatch({
    changes: { from: 0, to: view.state.doc.length, insert: text },
    selection: { anchor: 0 },
  });
}
