"use client";

import type { ReactNode } from "react";
import { useApiQuery } from "@/components/api/hooks";
import type { ItemOf } from "@/components/api/types";
import { Badge } from "@/components/ui/badge";
import { CodeBlock } from "@/components/ui/code-block";
import { Loaded } from "@/components/ui/states";
import { Tabs } from "@/components/ui/tabs";
import { type SchemaField, schemaFields } from "./schema-fields";

export type EventType = ItemOf<"/event-type">;

export function EventTypeDetail({
  name,
  actions,
}: {
  name: string;
  actions?: (type: EventType) => ReactNode;
}): ReactNode {
  return (
    <Loaded query={useApiQuery("/event-type/{name}", { params: { name } })}>
      {(type) => (
        <>
          <div className="flex min-h-8 flex-wrap items-center gap-2">
            <h2 className="text-base font-semibold wrap-anywhere">{type.name}</h2>
            {type.archived && <Badge>Archived</Badge>}
            {type.deprecated && <Badge tone="warning">Deprecated</Badge>}
            {type.validatePayloads && <Badge tone="accent">Payloads are validated</Badge>}
            <div className="ml-auto flex items-center gap-2">{actions?.(type)}</div>
          </div>
          <p className="mb-3 whitespace-pre-line text-muted wrap-anywhere">{type.description}</p>
          <Payload key={name} type={type} />
        </>
      )}
    </Loaded>
  );
}

function Payload({ type }: { type: EventType }): ReactNode {
  const versions = Object.entries(type.schemas ?? {}).sort(([a], [b]) => b.localeCompare(a, "en", { numeric: true }));
  const fields = schemaFields(versions[0]?.[1] ?? {});
  return (
    <Tabs
      label="Payload"
      tabs={[
        {
          value: "example",
          label: "Example",
          content: <CodeBlock json label="example" code={JSON.stringify(type.example)} className="" />,
        },
        fields.length > 0 && { value: "fields", label: "Fields", content: <FieldList fields={fields} /> },
        ...versions.map(([version, schema], index) => ({
          value: `schema-${index}`,
          label: versions.length > 1 ? `Schema ${version}` : "Schema",
          content: <CodeBlock json label="schema" code={JSON.stringify(schema)} className="" />,
        })),
      ]}
    />
  );
}

function FieldList({ fields }: { fields: SchemaField[] }): ReactNode {
  return (
    <ul className="-mt-2 divide-y">
      {fields.map(({ path, type, required, description }) => (
        <li key={path} className="py-2 wrap-anywhere">
          <div className="flex flex-wrap items-baseline gap-x-2">
            <code className="font-medium">{path}</code>
            <span className="text-xs text-muted">{required ? type : `${type}, optional`}</span>
          </div>
          {description && <p className="text-muted">{description}</p>}
        </li>
      ))}
    </ul>
  );
}
