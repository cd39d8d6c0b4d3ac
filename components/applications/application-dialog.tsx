"use client";

import { type ReactNode, useState } from "react";
import { useAction } from "@/components/api/hooks";
import type { ItemOf } from "@/components/api/types";
import { Field } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { Input, Textarea } from "@/components/ui/input";
import { jsonObjectOf, jsonTextOf } from "@/components/ui/json-field";

export type Application = ItemOf<"/app">;

interface Props {
  /** Left out for a new one. */
  application?: Application;
  onSaved: (application: Application) => void;
  onClose: () => void;
}

export function ApplicationDialog({ application, onSaved, onClose }: Props): ReactNode {
  const [name, setName] = useState(application?.name ?? "");
  const [uid, setUid] = useState(application?.uid ?? "");
  const [rate, setRate] = useState(String(application?.throttleRate ?? ""));
  const [metadata, setMetadata] = useState(jsonTextOf(application?.metadata));
  const save = useAction(
    async (api) => {
      const body = {
        name,
        uid: uid.trim() || null,
        throttleRate: rate === "" ? null : Number(rate),
        metadata: jsonObjectOf("metadata", metadata) as Record<string, string> | null,
      };
      return application
        ? api.call("patch", "/app/{app}", { params: { app: application.id }, body })
        : api.call("post", "/app", { body });
    },
    { inForm: true, onSuccess: onSaved },
  );
  const uidHint =
    application?.uid && uid.trim() !== application.uid
      ? `Calls that name “${application.uid}” will no longer find it.`
      : "Your own id for this customer. It works in the API wherever the id does.";
  return (
    <FormDialog
      title={application ? "Edit application" : "New application"}
      action={application ? "Save" : "Create application"}
      request={save}
      onSubmit={() => save.mutate()}
      onClose={onClose}
    >
      <Field label="Name" name="name">
        <Input required value={name} onValue={setName} />
      </Field>
      <Field optional label="Uid" name="uid" hint={uidHint}>
        <Input mono placeholder="customer-1042" value={uid} onValue={setUid} />
      </Field>
      <Field optional label="Rate limit" name="throttleRate" hint="For each of its endpoints that has none of its own.">
        <Input type="number" min={1} placeholder="Requests per second" value={rate} onValue={setRate} />
      </Field>
      <Field optional label="Metadata" name="metadata" hint="A JSON object of strings, for your own use.">
        <Textarea mono rows={3} placeholder='{"plan": "team"}' value={metadata} onValue={setMetadata} />
      </Field>
    </FormDialog>
  );
}
