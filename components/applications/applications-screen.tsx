"use client";

import { Boxes, Plus } from "lucide-react";
import { useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import { useApiList } from "@/components/api/use-api-list";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { PageHeader } from "@/components/ui/page-header";
import { PagedList } from "@/components/ui/paged-list";
import { RelativeTime } from "@/components/ui/relative-time";
import { SearchInput } from "@/components/ui/search-input";
import { EmptyState } from "@/components/ui/states";
import { type Column, RowLink, Table } from "@/components/ui/table";
import { useUrlState } from "@/components/ui/use-url-state";
import { useWorkspace } from "@/components/workspace/workspace";
import { type Application, ApplicationDialog } from "./application-dialog";

export function ApplicationsScreen(): ReactNode {
  const router = useRouter();
  const { basePath, can } = useWorkspace();
  const [{ search }, setFilters] = useUrlState(["search"]);
  const applications = useApiList("/app", { query: { search } });
  const [creating, setCreating] = useState(false);
  const pathOf = ({ id }: Application): string => `${basePath}/applications/${id}`;

  const columns: Column<Application>[] = [
    { header: "Name", cell: (application) => <RowLink href={pathOf(application)}>{application.name}</RowLink> },
    { header: "Uid", cell: ({ uid }) => (uid ? <code>{uid}</code> : <span className="text-muted">None</span>) },
    { header: "Id", from: "lg", className: "w-72", cell: ({ id }) => <code className="text-muted">{id}</code> },
    { header: "Created", from: "sm", className: "w-28", cell: ({ createdAt }) => <RelativeTime time={createdAt} /> },
  ];
  const empty = (
    <EmptyState icon={Boxes} title={search ? "No application matches" : "No applications"}>
      {search ? "Search for part of a name or uid, or a whole id." : "Create one for each customer who gets webhooks."}
    </EmptyState>
  );
  return (
    <>
      <PageHeader
        title="Applications"
        description="One for each of your customers, with its own endpoints and portal."
        actions={
          can("catalog:write") && (
            <Button variant="primary" icon={Plus} onClick={() => setCreating(true)}>
              New application
            </Button>
          )
        }
      />
      <SearchInput
        label="Search by name, uid or id"
        className="mb-3 sm:max-w-xs"
        value={search}
        onValue={(typed) => setFilters({ search: typed })}
      />
      <Card flush>
        <PagedList list={applications} empty={empty}>
          {(rows) => <Table label="Applications" columns={columns} rows={rows} rowKey={({ id }) => id} />}
        </PagedList>
      </Card>
      {creating && (
        <ApplicationDialog onSaved={(created) => router.push(pathOf(created))} onClose={() => setCreating(false)} />
      )}
    </>
  );
}
