import { Ajv, type ErrorObject, type ValidateFunction } from "ajv";
import { Ajv2019 } from "ajv/dist/2019.js";
import { Ajv2020 } from "ajv/dist/2020.js";
import addFormats from "ajv-formats";

export type JsonSchema = Record<string, unknown>;
export type PayloadCheck = (payload: unknown) => { path: string[]; message: string } | null;

/** Svix keeps an event type's schemas by version: `{"1": …}`. The highest is the current one. */
export function currentSchema(schemas: unknown): JsonSchema | null {
  const versions = Object.entries((schemas ?? {}) as Record<string, JsonSchema>);
  return versions.sort(([a], [b]) => a.localeCompare(b, "en", { numeric: true })).at(-1)?.[1] ?? null;
}

function compile({ $schema, ...schema }: JsonSchema): ValidateFunction {
  const dialect = String($schema);
  const Validator = dialect.includes("2020-12") ? Ajv2020 : dialect.includes("2019-09") ? Ajv2019 : Ajv;
  // One instance each, so that one project's `$id` can never answer another's `$ref`.
  const ajv = new Validator({ strict: false, logger: false });
  addFormats(ajv);
  return ajv.compile({ ...schema, $async: false });
}

function pathOf({ instancePath, params }: ErrorObject): string[] {
  const steps = instancePath.split("/").slice(1);
  const member: unknown = params.missingProperty ?? params.additionalProperty;
  return [
    ...steps.map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~")),
    ...(member ? [String(member)] : []),
  ];
}

/** Throws when the schema is not valid JSON Schema. */
export function payloadCheck(schema: JsonSchema): PayloadCheck {
  const validate = compile(schema);
  return (payload) => {
    const error = validate(payload) ? undefined : validate.errors?.[0];
    return error ? { path: pathOf(error), message: error.message ?? "is not valid" } : null;
  };
}
