import type { SourceOptions } from "kenpali-wasm";
import type { Answer, Message, Method, Question, Reply, Request } from "./protocol.js";

interface Pending {
  question: Question;
  settle(reply: Reply): void;
}

const DROPPED: Reply = { answer: undefined };

/**
 * A worker that editors share, and which lives as long as any has a document open in it.
 *
 * It gets one question at a time, so that none piles up behind a long run.
 */
export class Connection {
  readonly #documents = new Map<number, SourceOptions>();
  readonly #graceMs: number | undefined;
  #worker: Worker | undefined;
  #isLoaded = false;
  #asked: Pending | undefined;
  #waiting: Pending[] = [];
  #failure: Reply | undefined;
  #restartTimer: ReturnType<typeof setTimeout> | undefined;

  /** @param graceMs How long the worker may go on with a text that has changed, if not for ever. */
  constructor(graceMs?: number) {
    this.#graceMs = graceMs;
  }

  open(document: number, options: SourceOptions): void {
    this.#documents.set(document, options);
    if (this.#worker) this.#send({ open: document, options });
    else this.#start();
  }

  close(document: number): void {
    this.#documents.delete(document);
    this.#drop((waiting) => waiting.document === document);
    this.#send({ close: document });
    if (this.#documents.size === 0) this.#stop();
  }

  /** Gives `undefined` if a newer question of its kind has taken its place. */
  ask<M extends Method>(question: Question<M>): Promise<Answer<M> | undefined> {
    const { document, method } = question;
    this.#drop((waiting) => waiting.document === document && waiting.method === method);
    return new Promise((resolve, reject) => {
      const settle = (reply: Reply) =>
        "failure" in reply ? reject(new Error(reply.failure)) : resolve(reply.answer as Answer<M>);
      if (this.#failure) return settle(this.#failure);
      this.#waiting.push({ question, settle });
      this.#askNext();
      this.#restartIfStuck();
    });
  }

  #start(): void {
    try {
      // Bundlers know this very expression, and bundle the file that it names.
      this.#worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
      this.#worker.onmessage = ({ data }: MessageEvent<Message>) => this.#receive(data);
      this.#worker.onerror = ({ message }) => this.#fail(message ?? "its worker cannot be loaded");
      for (const [open, options] of this.#documents) this.#send({ open, options });
      this.#askNext();
    } catch (error) {
      this.#fail(String(error));
    }
  }

  #stop(): void {
    this.#worker?.terminate();
    this.#settle(DROPPED);
    this.#worker = this.#failure = undefined;
    this.#isLoaded = false;
  }

  #receive(message: Message): void {
    if (message === "loaded") this.#isLoaded = true;
    else this.#settle(message);
    this.#askNext();
    this.#restartIfStuck();
  }

  #settle(reply: Reply): void {
    clearTimeout(this.#restartTimer);
    this.#asked?.settle(reply);
    this.#asked = this.#restartTimer = undefined;
  }

  /** Nothing but its worker's end can stop a run. A slow download is not cut short. */
  #restartIfStuck(): void {
    if (!this.#asked || !this.#isLoaded || this.#graceMs === undefined) return;
    const { document, text } = this.#asked.question;
    const isOfDocument = ({ question }: Pending) => question.document === document;
    const isStale = () =>
      !this.#documents.has(document) ||
      (this.#waiting.findLast(isOfDocument)?.question.text ?? text) !== text;
    if (!isStale()) return;
    this.#restartTimer ??= setTimeout(() => {
      this.#restartTimer = undefined;
      if (!isStale()) return;
      this.#stop();
      this.#drop((waiting) => waiting.document === document && waiting.text === text);
      this.#start();
    }, this.#graceMs);
  }

  #askNext(): void {
    if (this.#asked) return;
    this.#asked = this.#waiting.shift();
    if (this.#asked) this.#send({ ask: this.#asked.question });
  }

  #send(request: Request): void {
    this.#worker?.postMessage(request);
  }

  #drop(isStale: (question: Question) => boolean, reply: Reply = DROPPED): void {
    for (const { question, settle } of this.#waiting) {
      if (isStale(question)) settle(reply);
    }
    this.#waiting = this.#waiting.filter(({ question }) => !isStale(question));
  }

  #fail(failure: string): void {
    this.#failure = { failure };
    this.#settle(this.#failure);
    this.#drop(() => true, this.#failure);
  }
}
