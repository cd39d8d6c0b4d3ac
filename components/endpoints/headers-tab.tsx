"use client";

import { Pencil, Plus, Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useApiMutation, useApiQuery } from "@/components/api/hooks";
import { Button, IconButton } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { useConfirm } from "@/components/ui/confirm";
import { Dialog } from "@/components/ui/dialog";
import { Field, Form, FormActions } from "@/components/ui/form";
import { Input } from "@/components/ui/input";
import { Loaded } from "@/components/ui/states";
import { Table } from "@/components/ui/table";
import { useWorkspace } from "@/components/workspace/workspace";
import { type Endpoint, endpointParams } from "./endpoint";

const PATH = "/app/{app}/endpoint/{endpoint}/headers";

/** The value is null where the API withholds it. */
interface Header {
  name: string;
  value: string | null;
}

export function HeadersTab({ endpoint }: { endpoint: Endpoint }): ReactNode {
  const mayWrite = useWorkspace().can("endpoints:write");
  const confirm = useConfirm();
  const params = endpointParams(endpoint);
  const stored = useApiQuery(PATH, { params });
  const removal = useApiMutation("patch", PATH, { done: "Header removed" });
  const [edited, setEdited] = useState<Header>();

  async function remove({ name }: Header): Promise<void> {
    const description = "The next attempt goes without it, and its value is forgotten.";
    if (await confirm({ title: `Remove ${name}?`, description, action: "Remove header" })) {
      removal.mutate({ params, body: { deleteHeaders: [name] } });
    }
  }

  const actions = (header: Header): ReactNode => (
    <div className="flex justify-end">
      <IconButton icon={Pencil} label={`Change ${header.name}`} onClick={() => setEdited(header)} />
      <IconButton icon={Trash2} label={`Remove ${header.name}`} onClick={() => remove(header)} />
    </div>
  );

  return (
    <>
      <Card
        flush
        title="Custom headers"
        description="Sent with every request. A value that looks like a credential is never shown again."
        actions={
          mayWrite && (
            <Button icon={Plus} onClick={() => setEdited({ name: "", value: "" })}>
              Add header
            </Button>
          )
        }
      >
        <Loaded query={stored}>
          {({ headers, sensitive }) => {
            const rows = [...Object.keys(headers), ...sensitive]
              .sort()
              .map((name) => ({ name, value: headers[name] ?? null }));
            if (rows.length === 0) return <p className="p-4 text-muted">This endpoint has no custom headers.</p>;
            return (
              <Table
                label="Custom headers"
                rows={rows}
                rowKey={({ name }) => name}
                columns={[
                  { header: "Name", className: "w-1/3", cell: ({ name }) => <code>{name}</code> },
                  {
                    header: "Value",
                    cell: ({ value }) =>
                      value === null ? <span className="text-muted">Hidden</span> : <code>{value}</code>,
                  },
                  mayWrite && { header: "Actions", headerCell: null, className: "w-24", cell: actions },
                ]}
              />
            );
          }}
        </Loaded>
      </Card>
      {edited && <HeaderDialog endpoint={endpoint} header={edited} onClose={() => setEdited(undefined)} />}
    </>
  );
}

function HeaderDialog({
  endpoint,
  header,
  onClose,
}: {
  endpoint: Endpoint;
  header: Header;
  onClose: () => void;
}): ReactNode {
  const [name, setName] = useState(header.name);
  const [value, setValue] = useState(header.value ?? "");
  const save = useApiMutation("patch", PATH, { inForm: true, done: "Header saved", onSuccess: onClose });
  const body = { headers: { [name.trim()]: value.trim() } };
  return (
    <Dialog title={header.name ? `Change ${header.name}` : "Add a header"} onClose={onClose}>
      <Form onSubmit={() => save.mutate({ params: endpointParams(endpoint), body })} error={save.error}>
        {header.name === "" && (
          <Field label="Name">
            <Input mono required placeholder="Authorization" value={name} onValue={setName} />
          </Field>
        )}
        <Field label="Value" name="headers">
          <Input mono required value={value} onValue={setValue} />
        </Field>
        <FormActions>
          <Button onClick={onClose}>Cancel</Button>
          <Button type="submit" variant="primary" busy={save.isPending}>
            Save header
          </Button>
        </FormActions>
      </Form>
    </Dialog>
  );
}
