// The language service, off the page's thread.

import { init, LanguageService, type SourceOptions } from "kenpali-wasm";
import type { Message, Question, Reply, Request } from "./protocol.js";

/** A service is made at the first question, so that a mistake in the options gets a reply. */
const documents = new Map<number, { options: SourceOptions; service?: LanguageService }>();

// A failure is left for the first question to report.
init().then(
  () => postMessage("loaded" satisfies Message),
  () => {},
);

addEventListener("message", async ({ data: request }: MessageEvent<Request>) => {
  if ("open" in request) {
    documents.set(request.open, { options: request.options });
  } else if ("close" in request) {
    documents.get(request.close)?.service?.free();
    documents.delete(request.close);
  } else {
    postMessage(await reply(request.ask));
  }
});

async function reply({ document: id, text, method, offset }: Question): Promise<Reply> {
  try {
    await init();
    const document = documents.get(id);
    if (!document) return { answer: undefined };
    document.service ??= new LanguageService(document.options);
    document.service.update(text);
    return { answer: document.service[method](offset) };
  } catch (error) {
    return { failure: error instanceof Error ? error.message : String(error) };
  }
}
