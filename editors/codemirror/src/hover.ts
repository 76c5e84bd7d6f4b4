import { hoverTooltip } from "@codemirror/view";
import { orNothing, session } from "./session.js";
import { popUp } from "./text.js";

export const hover = hoverTooltip(
  async (view, offset) => {
    const found = await orNothing(view.plugin(session)?.soon("hover", offset));
    if (!found) return null;
    return { pos: found.from, end: found.to, create: () => ({ dom: popUp(found.contents) }) };
  },
  { hideOnChange: true },
);
