"use client";

import { KeyRound, Plus, Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useApiMutation } from "@/components/api/hooks";
import type { ItemOf } from "@/components/api/types";
import { useApiList } from "@/components/api/use-api-list";
import { Badge } from "@/components/ui/badge";
import { Button, IconButton } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { useConfirm } from "@/components/ui/confirm";
import { CopyDialog } from "@/components/ui/copy-dialog";
import { Field } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { Input } from "@/components/ui/input";
import { PagedList } from "@/components/ui/paged-list";
import { RelativeTime } from "@/components/ui/relative-time";
import { Segmented } from "@/components/ui/segmented";
import { EmptyState } from "@/components/ui/states";
import { type Column, Table } from "@/components/ui/table";

type ApiKey = ItemOf<"/api-key">;

const MODES = [
  { value: "live", label: "Live" },
  { value: "test", label: "Test" },
] as const;
const MODE_HINTS = {
  live: "May do what a manager may, except manage API keys.",
  test: "Its messages are checked and shown in the log, but never delivered.",
};

export function ApiKeys(): ReactNode {
  const confirm = useConfirm();
  const keys = useApiList("/api-key", {});
  const revoke = useApiMutation("delete", "/api-key/{key}", { done: "Key revoked" });
  const [creating, setCreating] = useState(false);

  async function ask({ id, name }: ApiKey): Promise<void> {
    const description = "Whatever uses it is refused within a second. This cannot be undone.";
    if (await confirm({ title: `Revoke ${name}?`, description, action: "Revoke key" })) {
      revoke.mutate({ params: { key: id } });
    }
  }

  const columns: Column<ApiKey>[] = [
    { header: "Name", cell: ({ name }) => <span className="font-medium">{name}</span> },
    {
      header: "Mode",
      className: "w-20",
      cell: ({ mode }) => (mode === "live" ? <Badge tone="success">Live</Badge> : <Badge tone="warning">Test</Badge>),
    },
    { header: "Key", className: "w-36", from: "sm", cell: ({ hint }) => <code>{hint}</code> },
    {
      header: "Last used",
      className: "w-28",
      from: "sm",
      cell: ({ lastUsedAt }) =>
        lastUsedAt ? <RelativeTime time={lastUsedAt} /> : <span className="text-muted">Never</span>,
    },
    { header: "Created", className: "w-28", from: "md", cell: ({ createdAt }) => <RelativeTime time={createdAt} /> },
    {
      header: "Actions",
      headerCell: null,
      className: "w-13",
      cell: (key) => <IconButton icon={Trash2} label={`Revoke ${key.name}`} onClick={() => ask(key)} />,
    },
  ];
  const empty = (
    <EmptyState icon={KeyRound} title="No keys yet">
      Create one for your server to send messages with.
    </EmptyState>
  );
  return (
    <>
      <Card
        flush
        title="API keys"
        description="Keep them on your server. Only a hash of each is stored here."
        actions={
          <Button variant="primary" icon={Plus} onClick={() => setCreating(true)}>
            New key
          </Button>
        }
      >
        <PagedList list={keys} empty={empty}>
          {(rows) => <Table label="API keys" columns={columns} rows={rows} rowKey={({ id }) => id} />}
        </PagedList>
      </Card>
      {creating && <NewKey onClose={() => setCreating(false)} />}
    </>
  );
}

function NewKey({ onClose }: { onClose: () => void }): ReactNode {
  const [name, setName] = useState("");
  const [mode, setMode] = useState<ApiKey["mode"]>("live");
  const create = useApiMutation("post", "/api-key", { inForm: true });
  if (create.data) {
    const description = "It is not shown again. If it is lost, revoke it and create another.";
    return (
      <CopyDialog
        title="Copy the key now"
        description={description}
        text={create.data.key}
        label="key"
        onClose={onClose}
      />
    );
  }
  return (
    <FormDialog
      title="New API key"
      action="Create key"
      request={create}
      onSubmit={() => create.mutate({ body: { name, mode } })}
      onClose={onClose}
    >
      <Field label="Name" name="name">
        <Input required placeholder="Billing service" value={name} onValue={setName} />
      </Field>
      <Field group label="Mode" hint={MODE_HINTS[mode]}>
        <Segmented label="Mode" options={MODES} value={mode} onChange={setMode} />
      </Field>
    </FormDialog>
  );
}
