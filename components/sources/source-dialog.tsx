"use client";

import { type ReactNode, useState } from "react";
import { useAction } from "@/components/api/hooks";
import { fieldError } from "@/components/api/request-error";
import type { BodyOf, ItemOf } from "@/components/api/types";
import { ApplicationPicker } from "@/components/applications/application-picker";
import { EventTypePicker } from "@/components/event-types/event-type-picker";
import { FormatSelect } from "@/components/formats/format-select";
import { Checkbox } from "@/components/ui/checkbox";
import { Field } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { Input } from "@/components/ui/input";
import { Segmented } from "@/components/ui/segmented";

export type Source = ItemOf<"/source">;
type Auth = BodyOf<"post", "/source">["auth"];
type AuthDraft = { type: Auth["type"]; format: string; secret: string };

const AUTH_TYPES = [
  { value: "bearer", label: "Bearer secret" },
  { value: "signature", label: "Signature" },
] as const;

function toAuth({ type, format, secret }: AuthDraft): Auth {
  return type === "bearer" ? { type, secret: secret.trim() || null } : { type, format, secret };
}

function AuthFields({ auth, onChange }: { auth: AuthDraft; onChange: (auth: AuthDraft) => void }): ReactNode {
  const signed = auth.type === "signature";
  return (
    <>
      <Field group label="The provider proves itself with a">
        <Segmented
          label="Authentication"
          options={AUTH_TYPES}
          value={auth.type}
          onChange={(type) => onChange({ ...auth, type })}
        />
      </Field>
      {signed && (
        <Field label="Format" name="auth.format">
          <FormatSelect value={auth.format} onValue={(format) => onChange({ ...auth, format })} />
        </Field>
      )}
      <Field
        label="Secret"
        name="auth.secret"
        optional={!signed}
        hint={
          signed ? "The provider’s signing secret, or its whpk_ public key." : "Leave it empty to have one generated."
        }
      >
        <Input mono required={signed} value={auth.secret} onValue={(secret) => onChange({ ...auth, secret })} />
      </Field>
    </>
  );
}

interface Props {
  /** Left out for a new one. */
  source?: Source;
  onSaved: (source: Source) => void;
  onClose: () => void;
}

export function SourceDialog({ source, onSaved, onClose }: Props): ReactNode {
  const [slug, setSlug] = useState("");
  const [appId, setAppId] = useState("default");
  const [eventType, setEventType] = useState(source?.eventType ?? "");
  const [description, setDescription] = useState(source?.description ?? "");
  const [setsAuth, setSetsAuth] = useState(!source);
  const [auth, setAuth] = useState({
    type: source?.auth.type ?? "bearer",
    format: source?.auth.format ?? "standard",
    secret: "",
  });
  const save = useAction(
    async (api) => {
      if (eventType === "") throw fieldError("eventType", "Choose an event type, or type a new name.");
      const body = { eventType, description, auth: toAuth(auth) };
      if (!source) return api.call("post", "/source", { body: { ...body, appId, slug: slug.trim() || null } });
      const changes = setsAuth ? body : { eventType, description };
      return api.call("patch", "/source/{source}", { params: { source: source.id }, body: changes });
    },
    { inForm: true, onSuccess: onSaved },
  );
  return (
    <FormDialog
      title={source ? `Edit ${source.slug}` : "New source"}
      action={source ? "Save" : "Create source"}
      request={save}
      onSubmit={() => save.mutate()}
      onClose={onClose}
    >
      {!source && (
        <>
          <Field optional label="Slug" name="slug" hint={`The provider calls /api/webhooks/${slug.trim() || "…"}`}>
            <Input mono placeholder="email-inbound" value={slug} onValue={setSlug} />
          </Field>
          <Field label="Application" name="appId" hint="Each callback becomes a message to its endpoints.">
            <ApplicationPicker value={appId} onChange={setAppId} />
          </Field>
        </>
      )}
      <Field label="Event type" name="eventType">
        <EventTypePicker value={eventType} onChange={setEventType} />
      </Field>
      <Field optional label="Description" name="description">
        <Input value={description} onValue={setDescription} />
      </Field>
      {source && (
        <Checkbox checked={setsAuth} onChange={setSetsAuth}>
          Change its authentication, and end the old secret at once
        </Checkbox>
      )}
      {setsAuth && <AuthFields auth={auth} onChange={setAuth} />}
    </FormDialog>
  );
}
