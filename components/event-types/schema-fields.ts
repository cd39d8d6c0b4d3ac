export interface SchemaField {
  path: string;
  type: string;
  required: boolean;
  description: string;
}

type Schema = Record<string, unknown>;

// Deeper fields are still in the schema's own tab.
const MAX_DEPTH = 4;

const asSchema = (value: unknown): Schema => (typeof value === "object" && value !== null ? (value as Schema) : {});

function describeType({ type, format, enum: values }: Schema): string {
  if (Array.isArray(values)) return values.map((value) => JSON.stringify(value)).join(" | ");
  return [type ?? "any"].flat().join(" | ") + (format ? ` (${format})` : "");
}

/** A JSON Schema's properties as a flat list, such as `items[].sku`. */
export function schemaFields(schema: Schema, prefix = "", depth = 0): SchemaField[] {
  if (depth > MAX_DEPTH) return [];
  if (schema.items) return schemaFields(asSchema(schema.items), `${prefix}[]`, depth + 1);
  return Object.entries(asSchema(schema.properties)).flatMap(([name, value]) => {
    const part = asSchema(value);
    const path = prefix ? `${prefix}.${name}` : name;
    const required = Array.isArray(schema.required) && schema.required.includes(name);
    const field = { path, type: describeType(part), required, description: String(part.description ?? "") };
    return [field, ...schemaFields(part, path, depth + 1)];
  });
}
