"use client";

import { Check, Plus, ScanSearch } from "lucide-react";
import type { ReactNode } from "react";
import { useApiQuery } from "@/components/api/hooks";
import { useWholeList } from "@/components/api/use-whole-list";
import { Badge } from "@/components/ui/badge";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { PageHeader } from "@/components/ui/page-header";
import { Loaded } from "@/components/ui/states";
import { type Column, RowLink, Table } from "@/components/ui/table";
import { useWorkspace } from "@/components/workspace/workspace";
import type { Format } from "./format-draft";

function provingHeader({ headers }: Format): string {
  return Object.entries(headers).findLast(([, template]) => /\{(signatures|secret)\}/.test(template))?.[0] ?? "";
}

function FormatTable({ label, formats }: { label: string; formats: Format[] }): ReactNode {
  const { basePath } = useWorkspace();
  const defaultFormat = useApiQuery("/project", {}).data?.defaultFormat;
  const columns: Column<Format>[] = [
    {
      header: "Name",
      cell: ({ name }) => (
        <div className="flex items-center gap-2">
          <RowLink href={`${basePath}/formats/view/${name}`}>{name}</RowLink>
          {name === defaultFormat && <Badge tone="accent">Default</Badge>}
        </div>
      ),
    },
    { header: "Header", from: "sm", cell: (format) => <code>{provingHeader(format)}</code> },
    {
      header: "Signature",
      from: "md",
      className: "w-48",
      cell: ({ algorithm, encoding }) => (algorithm === "none" ? "None" : `${algorithm.toUpperCase()}, ${encoding}`),
    },
    {
      header: "Stops replay",
      className: "w-28",
      cell: ({ protectsAgainstReplay }) =>
        protectsAgainstReplay ? (
          <span className="flex items-center gap-1">
            <Check className="size-3.5 text-success" /> Yes
          </span>
        ) : (
          <span className="text-muted">No</span>
        ),
    },
  ];
  if (formats.length === 0) {
    return (
      <p className="p-4 text-muted">None yet. Paste a request of your present sender into Detect to get its format.</p>
    );
  }
  return <Table label={label} columns={columns} rows={formats} rowKey={({ name }) => name} />;
}

export function FormatsScreen(): ReactNode {
  const { basePath, can } = useWorkspace();
  return (
    <>
      <PageHeader
        title="Formats"
        description="How a request is signed and laid out. Send in the format that a receiver already checks."
        actions={
          <>
            <ButtonLink icon={ScanSearch} href={`${basePath}/formats/detect`}>
              Detect and debug
            </ButtonLink>
            {can("project:manage") && (
              <ButtonLink variant="primary" icon={Plus} href={`${basePath}/formats/new`}>
                New format
              </ButtonLink>
            )}
          </>
        }
      />
      <Loaded query={useWholeList("/format", {})}>
        {(formats) => (
          <div className="flex flex-col gap-5">
            <Card flush title="Your formats">
              <FormatTable label="Your formats" formats={formats.filter(({ preset }) => !preset)} />
            </Card>
            <Card flush title="Presets">
              <FormatTable label="Presets" formats={formats.filter(({ preset }) => preset)} />
            </Card>
          </div>
        )}
      </Loaded>
    </>
  );
}
