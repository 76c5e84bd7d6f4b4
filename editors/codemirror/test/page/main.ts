// An application's page. A test adds its editors through `addEditor`.

import { basicSetup, EditorView } from "codemirror";
import { type KenpaliOptions, kenpali } from "codemirror-kenpali";

declare global {
  function addEditor(options: KenpaliOptions): void;
  function removeEditor(): void;
}

const views: EditorView[] = [];

globalThis.addEditor = (options) => {
  views.push(new EditorView({ parent: document.body, extensions: [basicSetup, kenpali(options)] }));
};

globalThis.removeEditor = () => views.pop()?.destroy();
