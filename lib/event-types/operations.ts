import { distance } from "fastest-levenshtein";
import type { EventType, Prisma } from "@/lib/db/generated/client";
import { jsonColumn } from "@/lib/db/json-column";
import type { Transaction } from "@/lib/db/prisma";
import { conflict, invalid, notFound } from "@/lib/http/errors";
import { eitherName } from "@/lib/http/fields";
import type { Scope } from "@/lib/http/scope";
import { unlessTaken } from "@/lib/http/unless-taken";
import { patternPrefix } from "./patterns";
import { currentSchema, payloadCheck } from "./payload-schema";
import type { EventTypeIn, EventTypeUpdate } from "./schemas";

type Columns = Partial<Omit<Prisma.EventTypeCreateManyInput, "projectId" | "name">>;

const CLEARED = { description: "", schemas: null, groupName: null, archived: false, deprecated: false };

export function lookUpEventType(db: Transaction, projectId: string, name: string): Promise<EventType | null> {
  return db.eventType.findUnique({ where: { projectId_name: { projectId, name } } });
}

export async function findEventType({ services, projectId }: Scope, name: string): Promise<EventType> {
  const type = await lookUpEventType(services.prisma, projectId, name);
  if (type === null) throw notFound(`The event type "${name}"`);
  return type;
}

function toColumns(update: EventTypeUpdate, existing: EventType | null): Columns {
  const { featureFlag, featureFlags, schemas, ...plain } = update;
  const validates = update.validatePayloads ?? existing?.validatePayloads;
  const schema = currentSchema(schemas === undefined ? existing?.schemas : schemas);
  if (validates && !schema) throw invalid("schemas", "Validating payloads needs a schema.");
  // A schema that only documents may be in a dialect that the validator lacks, such as OpenAPI 3.0's.
  if (validates && schema) {
    try {
      payloadCheck(schema);
    } catch (error) {
      throw invalid("schemas", `This is not a usable JSON Schema: ${error instanceof Error ? error.message : error}`);
    }
  }
  const flags = eitherName(featureFlags, typeof featureFlag === "string" ? [featureFlag] : featureFlag);
  return { ...plain, schemas: jsonColumn(schemas), featureFlags: flags === null ? [] : flags };
}

export function changeEventType(db: Transaction, existing: EventType, update: EventTypeUpdate): Promise<EventType> {
  const where = { projectId_name: { projectId: existing.projectId, name: existing.name } };
  return db.eventType.update({ where, data: toColumns(update, existing) });
}

export function replaceEventType(db: Transaction, existing: EventType, update: EventTypeUpdate): Promise<EventType> {
  return changeEventType(db, existing, { ...CLEARED, featureFlags: null, ...update });
}

/** Creating an archived type brings it back. */
export async function createEventType(
  db: Transaction,
  projectId: string,
  { name, ...rest }: EventTypeIn,
): Promise<EventType> {
  const existing = await lookUpEventType(db, projectId, name);
  if (existing?.archived) return replaceEventType(db, existing, rest);
  if (existing) throw conflict(`The event type "${name}" exists already.`);
  const data = { ...toColumns(rest, null), projectId, name, description: rest.description ?? "" };
  return unlessTaken(`The event type "${name}"`, db.eventType.create({ data }));
}

export async function registeredNames(db: Transaction, projectId: string): Promise<string[]> {
  const types = await db.eventType.findMany({ where: { projectId, archived: false }, select: { name: true } });
  return types.map(({ name }) => name);
}

/** Refuses a name that is neither known nor a pattern, and suggests the nearest. */
export function requireKnownTypes(field: string, choices: string[], known: string[]): void {
  const unknown = choices.find((choice) => patternPrefix(choice) === null && !known.includes(choice));
  if (unknown === undefined) return;
  const nearest = known.toSorted((a, b) => distance(a, unknown) - distance(b, unknown)).slice(0, 3);
  const hint = nearest.length > 0 ? `The nearest are: ${nearest.join(", ")}.` : "Create it first.";
  throw invalid(field, `The event type "${unknown}" is not registered. ${hint}`);
}
