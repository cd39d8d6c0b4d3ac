"use client";

import { AppWindow, History, KeyRound, Terminal, UserRound } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useApiList } from "@/components/api/use-api-list";
import { Card } from "@/components/ui/card";
import { CodeBlock } from "@/components/ui/code-block";
import { Dialog } from "@/components/ui/dialog";
import { Select } from "@/components/ui/input";
import { PagedList } from "@/components/ui/paged-list";
import { RelativeTime } from "@/components/ui/relative-time";
import { SearchInput } from "@/components/ui/search-input";
import { EmptyState } from "@/components/ui/states";
import { type Column, RowButton, Table } from "@/components/ui/table";
import { useUrlState } from "@/components/ui/use-url-state";
import { type AuditEntry, describeAction, describeTarget } from "./describe-entry";

const SUBJECTS = {
  "": "All actions",
  secret: "Secrets",
  endpoint: "Endpoints",
  "message,attempt": "Messages",
  "api-key": "API keys",
  member: "Members",
  format: "Formats",
  source: "Sources",
  "application,portal-link": "Applications",
  project: "Settings",
};
const ACTORS = {
  member: { icon: UserRound, label: "Member" },
  "api-key": { icon: KeyRound, label: "API key" },
  portal: { icon: AppWindow, label: "Portal link" },
  "command-line": { icon: Terminal, label: "Operator" },
};

function Actor({ actor }: Pick<AuditEntry, "actor">): ReactNode {
  const { icon: Icon, label } = ACTORS[actor.type];
  return (
    <span className="flex items-center gap-1.5">
      <Icon role="img" aria-label={label} className="size-3.5 text-muted" />
      <span className="truncate">{actor.name}</span>
    </span>
  );
}

function Target({ entry }: { entry: AuditEntry }): ReactNode {
  const { name, more } = describeTarget(entry);
  return (
    <>
      {name === entry.targetId ? <code>{name}</code> : name}
      {more && <p className="truncate text-xs text-muted">{more}</p>}
    </>
  );
}

export function AuditLog(): ReactNode {
  const [filters, setFilters] = useUrlState(["actions", "search"]);
  const entries = useApiList("/audit-log", { query: filters });
  const [opened, setOpened] = useState<AuditEntry>();

  const columns: Column<AuditEntry>[] = [
    {
      header: "What",
      className: "md:w-56",
      cell: (entry) => (
        <>
          <RowButton onClick={() => setOpened(entry)}>{describeAction(entry.action)}</RowButton>
          <p className="truncate text-xs text-muted sm:hidden">{entry.actor.name}</p>
        </>
      ),
    },
    { header: "Which", from: "md", cell: (entry) => <Target entry={entry} /> },
    { header: "Who", from: "sm", className: "w-56", cell: ({ actor }) => <Actor actor={actor} /> },
    { header: "When", className: "w-28", cell: ({ createdAt }) => <RelativeTime time={createdAt} /> },
  ];
  const empty = (
    <EmptyState
      icon={History}
      title={filters.actions || filters.search ? "No entry matches" : "Nothing has happened yet"}
    >
      Revealing a secret, changing an endpoint, key, format or member, and redelivering are all recorded here.
    </EmptyState>
  );
  const controls = (
    <>
      <SearchInput
        label="Search by who, or by id"
        value={filters.search}
        onValue={(search) => setFilters({ search })}
      />
      <Select aria-label="Kind of action" value={filters.actions} onValue={(actions) => setFilters({ actions })}>
        {Object.entries(SUBJECTS).map(([value, label]) => (
          <option key={value} value={value}>
            {label}
          </option>
        ))}
      </Select>
    </>
  );
  return (
    <Card flush title="Audit log" actions={controls}>
      <PagedList list={entries} empty={empty}>
        {(rows) => <Table label="Audit log" columns={columns} rows={rows} rowKey={({ id }) => id} />}
      </PagedList>
      {opened && (
        <Dialog wide title={describeAction(opened.action)} onClose={() => setOpened(undefined)}>
          <CodeBlock json label="entry" code={JSON.stringify(opened)} />
        </Dialog>
      )}
    </Card>
  );
}
