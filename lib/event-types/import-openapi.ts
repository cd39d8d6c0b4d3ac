import { parse as parseYaml } from "yaml";
import { z } from "zod";
import { invalid } from "@/lib/http/errors";
import type { Scope } from "@/lib/http/scope";
import { validate } from "@/lib/http/validate";
import { changeEventType, createEventType, lookUpEventType } from "./operations";
import { type EventTypeIn, eventTypeIn } from "./schemas";

export const importIn = z.object({
  spec: z.record(z.string(), z.unknown()).nullish().describe("An OpenAPI document."),
  specRaw: z.string().nullish().describe("The same as JSON or YAML text."),
  dryRun: z.boolean().optional(),
  replaceAll: z.boolean().optional().describe("Archive the types that the document lacks."),
});

// Inlining can grow a document exponentially.
const MAX_NODES = 200_000;
const MAX_DEPTH = 100;

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === "object" && value !== null;

function dig(value: unknown, ...path: string[]): unknown {
  return path.reduce((at, key) => (isObject(at) && Object.hasOwn(at, key) ? at[key] : undefined), value);
}

/** Replaces local `$ref`s by what they point to. One that points into itself becomes a schema that allows anything. */
function inlineReferences(root: unknown, start: unknown): unknown {
  let nodes = 0;
  const inline = (value: unknown, open: string[], depth: number): unknown => {
    if (++nodes > MAX_NODES || depth > MAX_DEPTH)
      throw invalid("spec", "The document is too large with its references inlined.");
    if (Array.isArray(value)) return value.map((item) => inline(item, open, depth + 1));
    if (!isObject(value)) return value;
    const reference = value.$ref;
    if (typeof reference !== "string") {
      return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, inline(child, open, depth + 1)]));
    }
    if (open.includes(reference)) return {};
    const path = reference.split("/").map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));
    const target = path[0] === "#" ? dig(root, ...path.slice(1)) : undefined;
    if (target === undefined) throw invalid("spec", `The reference ${reference} points to nothing in this document.`);
    return inline(target, [...open, reference], depth + 1);
  };
  return inline(start, [], 0);
}

function readSpec({ spec, specRaw }: z.output<typeof importIn>): unknown {
  if (spec) return spec;
  if (!specRaw) throw invalid("spec", "Give the document as spec or specRaw.");
  try {
    return parseYaml(specRaw, { logLevel: "error" });
  } catch (error) {
    throw invalid("specRaw", `This is neither JSON nor YAML: ${error instanceof Error ? error.message : error}`);
  }
}

function toEventType(key: string, pathItem: unknown): unknown {
  const operation = dig(pathItem, "post");
  const content = dig(operation, "requestBody", "content", "application/json");
  const [schema, example] = [dig(content, "schema"), dig(content, "example")];
  return {
    name: /^[A-Za-z0-9._-]+$/.test(key) ? key : (dig(operation, "operationId") ?? key),
    description: dig(operation, "description") ?? dig(operation, "summary") ?? "",
    deprecated: dig(operation, "deprecated") === true,
    groupName: dig(operation, "x-svix-group-name"),
    schemas: isObject(schema) ? { 1: example === undefined ? schema : { ...schema, examples: [example] } } : null,
  };
}

/** Makes an event type of each entry in the document's `webhooks`. All or none. */
export async function importEventTypes(
  { services, projectId }: Scope,
  input: z.output<typeof importIn>,
): Promise<EventTypeIn[]> {
  const spec = readSpec(input);
  const webhooks = inlineReferences(spec, dig(spec, "webhooks") ?? dig(spec, "x-webhooks"));
  if (!isObject(webhooks)) throw invalid("spec", "The document has no `webhooks` or `x-webhooks` section.");
  const drafts = Object.entries(webhooks).map(([key, pathItem]) => [key, toEventType(key, pathItem)]);
  const schema = z.object({ spec: z.record(z.string(), eventTypeIn) });
  const types = Object.values(validate("body", schema, { spec: Object.fromEntries(drafts) }).spec);
  if (input.dryRun) return types;

  await services.prisma.$transaction(async (db) => {
    for (const { name, ...update } of types) {
      const existing = await lookUpEventType(db, projectId, name);
      if (existing) await changeEventType(db, existing, { ...update, archived: false });
      else await createEventType(db, projectId, { name, ...update });
    }
    if (!input.replaceAll) return;
    await db.eventType.updateMany({
      where: { projectId, name: { notIn: types.map(({ name }) => name) } },
      data: { archived: true },
    });
  });
  return types;
}
