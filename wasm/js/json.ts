/** The values that cross between JavaScript and Kenpali. */
export type Json =
  null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json };

const HALF_A_CHARACTER = /\p{Surrogate}/u;

/** Like `JSON.stringify`, but it refuses what that would silently turn into something else. */
export function stringify(value: unknown): string {
  return JSON.stringify(value, (key, part: unknown) => {
    const fault = faultOf(key) ?? faultOf(part);
    if (fault === undefined) return part;
    throw new TypeError(`Kenpali cannot take ${fault}${key && ` (at ${JSON.stringify(key)})`}`);
  });
}

/** The same length of text, in whole characters. */
export function wellFormed(text: string): string {
  return text.replace(new RegExp(HALF_A_CHARACTER, "gu"), "\ufffd");
}

function faultOf(value: unknown): string | undefined {
  switch (typeof value) {
    case "string":
      return HALF_A_CHARACTER.test(value) ? "a string with half of a surrogate pair" : undefined;
    case "number":
      return Number.isFinite(value) ? undefined : String(value);
    case "object": {
      const tag = Object.prototype.toString.call(value).slice("[object ".length, -1);
      return ["Null", "Array", "Object"].includes(tag) ? undefined : `this ${tag}`;
    }
    case "boolean":
    case "undefined":
      return undefined;
    default:
      return `a ${typeof value}`;
  }
}
