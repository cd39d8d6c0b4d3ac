import type { Carrier } from "../layout";
import type { Plan, TextPiece } from "./plan";

/** Falsy entries are left out, so a line can be written as `condition && "line"`. */
export type Lines = string | false | null | Lines[];

export function joinLines(lines: Lines): string {
  return flatten(lines).join("\n");
}

function flatten(lines: Lines): string[] {
  if (Array.isArray(lines)) return lines.flatMap(flatten);
  return typeof lines === "string" ? [lines] : [];
}

export function indent(unit: string, lines: Lines): string[] {
  return flatten(lines).map((line) => line && unit + line);
}

const SHORT_ESCAPES: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

/** A double-quoted literal. `special` matches what else needs a backslash in this language. */
export function quote(text: string, special = /["\\]/g, unicode = (hex: string): string => `\\u${hex}`): string {
  const escaped = text.replace(special, "\\$&").replace(/[\p{C}\p{Zl}\p{Zp}]/gu, (character) => {
    if (character.length > 1) return character;
    return SHORT_ESCAPES[character] ?? unicode(character.charCodeAt(0).toString(16).padStart(4, "0"));
  });
  return `"${escaped}"`;
}

export function snakeCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

/** Whether the code itself, outside its strings and comments, uses a name. Decides on imports and helpers. */
export function uses(code: Lines, name: string): boolean {
  const bare = joinLines(code).replace(/"(?:[^"\\]|\\.)*"|(?:\/\/|#) .*/g, "");
  return new RegExp(`(?<![\\w.])${name}[.(]`).test(bare);
}

export type Syntax = {
  quote: (text: string) => string;
  variable: (name: string) => string;
  header: (quotedName: string) => string;
  concat: string;
};

/** The expressions that every language writes the same way, given its `field` and `capture` helpers. */
export function expressions(syntax: Syntax): {
  text: (pieces: TextPiece[]) => string;
  read: (carrier: Carrier) => string;
  signed: (plan: Plan, toBytes: (text: string) => string) => string[];
} {
  const body = syntax.variable("body");
  const text = (pieces: TextPiece[]): string =>
    pieces
      .map((piece) => ("text" in piece ? syntax.quote(piece.text) : syntax.variable(piece.variable)))
      .join(syntax.concat);
  const at = (place: Carrier["place"]): string => {
    if ("header" in place) return syntax.header(syntax.quote(place.header));
    const keys = place.path.map((key) => (typeof key === "number" ? key : syntax.quote(key)));
    return `field(${body}, ${keys.join(", ")})`;
  };
  return {
    text,
    read: ({ place, pattern }) => (pattern ? `capture(${syntax.quote(pattern)}, ${at(place)})` : at(place)),
    signed: (plan, toBytes) => plan.signed.map((stretch) => (stretch === "body" ? body : toBytes(text(stretch)))),
  };
}
