import type { Draft } from "./draft.ts";

export interface Example extends Draft {
  title: string;
}

const files = import.meta.glob<string>("../examples/*", {
  query: "?raw",
  import: "default",
  eager: true,
});

function example(title: string): Example {
  const text = (extension: string) => {
    const contents = files[`../examples/${title.toLowerCase()}.${extension}`] ?? "";
    return contents.replaceAll("\r\n", "\n");
  };
  return { title, program: text("kpc"), input: text("json") };
}

export const FIRST_EXAMPLE = example("Orders");

export const EXAMPLES = [
  FIRST_EXAMPLE,
  ...["Streams", "Recursion", "Text", "Mistakes"].map(example),
];
