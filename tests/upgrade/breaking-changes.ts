// biome-ignore lint/suspicious/noExplicitAny: two OpenAPI documents are walked as plain JSON
type Json = any;
/** A client writes a request and reads a response, so the one may only widen and the other only narrow. */
type Side = "request" | "response";

const UPPER_BOUNDS = ["maximum", "exclusiveMaximum", "maxLength", "maxItems"];
const LOWER_BOUNDS = ["minimum", "exclusiveMinimum", "minLength", "minItems"];

/** What would break a client written against `before` if the server moved to `after`. */
export function breakingChanges(before: Json, after: Json): string[] {
  const found = new Set<string>();

  function compareOperation(where: string, old: Json, now: Json) {
    if (!now) return void found.add(`${where}: removed`);
    if (old.security?.length === 0 && now.security?.length > 0) found.add(`${where}: now needs credentials`);
    compareSchema(`${where} parameters`, "request", parametersOf(old), parametersOf(now));
    compareSchema(`${where} body`, "request", jsonOf(old.requestBody), jsonOf(now.requestBody));
    for (const [status, response] of Object.entries(old.responses)) {
      if (!now.responses[status]) found.add(`${where} ${status}: removed`);
      else compareSchema(`${where} ${status}`, "response", jsonOf(response), jsonOf(now.responses[status]));
    }
  }

  function compareSchema(where: string, side: Side, oldSchema: Json, newSchema: Json, parents: Json[] = []) {
    if (!oldSchema || parents.includes(oldSchema)) return;
    if (!newSchema) return void found.add(`${where}: removed`);
    const [olds, nows] = [alternatives(before, oldSchema), alternatives(after, newSchema)];
    // Whatever the writer may send, the reader must take.
    const [written, read] = side === "request" ? [olds, nows] : [nows, olds];
    for (const writer of written) {
      const reader = bestMatch(writer, read);
      if (!reader)
        found.add(`${where}: ${writer.type ?? "anything"} is ${side === "request" ? "no longer taken" : "new"}`);
      else if (side === "request") compareShape(where, side, writer, reader, [...parents, oldSchema]);
      else compareShape(where, side, reader, writer, [...parents, oldSchema]);
    }
  }

  function compareShape(where: string, side: Side, old: Json, now: Json, parents: Json[]) {
    if (!old.type || !now.type) return;
    const [writer, reader] = side === "request" ? [old, now] : [now, old];
    for (const name of reader.required ?? []) {
      if (!writer.required?.includes(name))
        found.add(`${where}.${name}: ${side === "request" ? "now" : "no longer"} required`);
    }
    if (side === "request") {
      if (now.enum && !old.enum?.every((value) => now.enum.includes(value))) found.add(`${where}: fewer values`);
      const tighter = [
        ...UPPER_BOUNDS.filter((bound) => now[bound] < (old[bound] ?? Number.POSITIVE_INFINITY)),
        ...LOWER_BOUNDS.filter((bound) => now[bound] > (old[bound] ?? Number.NEGATIVE_INFINITY)),
      ];
      for (const bound of tighter) found.add(`${where}: tighter ${bound}`);
    }
    for (const [name, property] of Object.entries(old.properties ?? {})) {
      compareSchema(`${where}.${name}`, side, property, now.properties?.[name], parents);
    }
    compareSchema(`${where}[]`, side, old.items, now.items, parents);
  }

  for (const [path, methods] of Object.entries<Json>(before.paths)) {
    for (const [method, operation] of Object.entries(methods)) {
      compareOperation(`${method.toUpperCase()} ${path}`, operation, after.paths[path]?.[method]);
    }
  }
  return [...found];
}

function jsonOf(body: Json): Json {
  return body?.content?.["application/json"]?.schema;
}

function parametersOf({ parameters = [] }: Json): Json {
  return {
    type: "object",
    properties: Object.fromEntries(parameters.map(({ name, schema }) => [name, schema])),
    required: parameters.filter(({ required }) => required).map(({ name }) => name),
  };
}

/** A schema as a list of shapes with one type each, references followed. */
function alternatives(document: Json, schema: Json): Json[] {
  if (schema.$ref) return alternatives(document, document.components.schemas[schema.$ref.split("/").at(-1)]);
  const union = schema.anyOf ?? schema.oneOf;
  if (union) return union.flatMap((part) => alternatives(document, part));
  if (!schema.allOf) return [schema.type].flat().map((type) => ({ ...schema, type }));
  const parts = schema.allOf.flatMap((part) => alternatives(document, part));
  const merged = {
    properties: Object.assign({}, ...parts.map(({ properties }) => properties)),
    required: parts.flatMap(({ required = [] }) => required),
  };
  return [...new Set(parts.map(({ type }) => type).filter(Boolean))].map((type) => ({ ...merged, type }));
}

/** Of the shapes that can hold `shape`'s type: the same one, or else the one with most of its fields. */
function bestMatch(shape: Json, candidates: Json[]): Json {
  const likeness = (candidate: Json) =>
    JSON.stringify(candidate) === JSON.stringify(shape)
      ? Number.MAX_SAFE_INTEGER
      : Object.keys(shape.properties ?? {}).filter((name) => candidate.properties?.[name]).length;
  return candidates
    .filter(({ type }) => !type || type === shape.type || (type === "number" && shape.type === "integer"))
    .sort((a, b) => likeness(b) - likeness(a))[0];
}
