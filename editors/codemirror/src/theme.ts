import { EditorView } from "@codemirror/view";

export const theme = EditorView.baseTheme({
  // Or a long value would widen an editor that wraps its lines.
  ".cm-lineWrapping": { minWidth: 0 },
  ".cm-kenpali-value": {
    display: "inline-block",
    boxSizing: "border-box",
    maxWidth: "calc(100% - 2ch)",
    overflow: "hidden",
    textOverflow: "ellipsis",
    whiteSpace: "pre",
    verticalAlign: "middle",
    marginLeft: "1.5ch",
    padding: "0 0.5ch",
    borderRadius: "4px",
    fontSize: "90%",
    userSelect: "none",
  },
  "&light .cm-kenpali-value": { color: "#0b6b5d", backgroundColor: "#0b6b5d14" },
  "&dark .cm-kenpali-value": { color: "#7fdcc8", backgroundColor: "#7fdcc81a" },
  ".cm-kenpali-stale": { animation: "cm-kenpali-fade 150ms 350ms forwards" },
  "@keyframes cm-kenpali-fade": { to: { opacity: 0 } },

  ".cm-kenpali-info": {
    boxSizing: "border-box",
    maxWidth: "min(40em, 90vw)",
    maxHeight: "22em",
    overflow: "auto",
    padding: "6px 10px",
    whiteSpace: "pre-wrap",
    overflowWrap: "anywhere",
    "& > *": { margin: "4px 0" },
    "& hr": { border: "none", borderTop: "1px solid #8884", margin: "8px -10px" },
    "& pre": { whiteSpace: "inherit" },
  },
  ".cm-completionInfo > .cm-kenpali-info": { padding: 0 },
  ".cm-kenpali-note": { opacity: 0.8, marginTop: "2px" },
});
