import type { Json } from "./format";
import { fillTemplate, PAYLOAD, parseTemplate, type Template } from "./template";

type ValueFor = (name: string) => string;

/** Cuts the envelope's JSON text at each `"{payload}"`, so that the payload's bytes go in without being parsed. */
export function compileEnvelope(envelope: Json): (payload: Buffer, valueFor: ValueFor) => Buffer {
  let current: Template = { literals: [""], names: [] };
  const stretches = [current];
  const append = (text: string): void => {
    current.literals.push(current.literals.pop() + text);
  };

  const write = (value: Json): void => {
    if (value === PAYLOAD) {
      current = { literals: [""], names: [] };
      stretches.push(current);
    } else if (typeof value === "string") {
      const { literals, names } = parseTemplate(JSON.stringify(value));
      append(literals[0] ?? "");
      current.literals.push(...literals.slice(1));
      current.names.push(...names);
    } else if (value === null || typeof value !== "object") {
      append(JSON.stringify(value));
    } else {
      const isArray = Array.isArray(value);
      append(isArray ? "[" : "{");
      for (const [index, [key, member]] of Object.entries(value).entries()) {
        append((index > 0 ? "," : "") + (isArray ? "" : `${JSON.stringify(key)}:`));
        write(member);
      }
      append(isArray ? "]" : "}");
    }
  };
  write(envelope);

  return (payload, valueFor) => {
    const escaped: ValueFor = (name) => JSON.stringify(valueFor(name)).slice(1, -1);
    const pieces = stretches.flatMap((stretch) => [payload, Buffer.from(fillTemplate(stretch, escaped))]);
    return Buffer.concat(pieces.slice(1));
  };
}
