"use client";

import { type ReactNode, useState } from "react";
import type { ApiClient } from "@/components/api/client";
import { useAction, useApiQuery } from "@/components/api/hooks";
import { fieldError } from "@/components/api/request-error";
import { useWholeList } from "@/components/api/use-whole-list";
import { ApplicationPicker } from "@/components/applications/application-picker";
import { MoreFields } from "@/components/endpoints/form-section";
import { EventTypePicker } from "@/components/event-types/event-type-picker";
import { DateTimeInput } from "@/components/ui/date-time-input";
import { Field } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { Input, Textarea } from "@/components/ui/input";
import { jsonObjectOf } from "@/components/ui/json-field";
import { Segmented } from "@/components/ui/segmented";

const TARGETS = [
  { value: "application", label: "To an application" },
  { value: "url", label: "Once, to a URL" },
];
const BLANK = {
  target: "application",
  app: "default",
  url: "",
  eventType: "",
  eventId: "",
  channels: "",
  tags: "",
  sharedSecret: "",
  deliverAt: "",
  headers: "",
};

const listOf = (text: string): string[] => text.split(/[\s,]+/).filter(Boolean);

async function send(
  api: ApiClient,
  { payload: text, ...draft }: typeof BLANK & { payload: string },
): Promise<{ id: string }> {
  // As text, so that it is sent byte for byte.
  const content = { payload: {}, transformationsParams: { rawPayload: text } };
  if (draft.target === "url") {
    const headers = jsonObjectOf("headers", draft.headers) as Record<string, string> | null;
    return api.call("post", "/notifications/webhook", {
      body: { ...content, url: draft.url, headers, eventType: draft.eventType || undefined },
    });
  }
  if (draft.eventType === "") throw fieldError("eventType", "Choose an event type, or type a new name.");
  const body = {
    ...content,
    eventType: draft.eventType,
    eventId: draft.eventId.trim() || null,
    channels: listOf(draft.channels),
    tags: listOf(draft.tags),
    sharedSecret: draft.sharedSecret.trim() || null,
    deliverAt: draft.deliverAt || null,
  };
  return api.call("post", "/app/{app}/msg", { params: { app: draft.app }, query: { with_content: false }, body });
}

export function SendMessageDialog({
  app,
  onSent,
  onClose,
}: {
  app: string;
  onSent: (id: string) => void;
  onClose: () => void;
}): ReactNode {
  const [draft, setDraft] = useState({ ...BLANK, app: app || BLANK.app });
  const [typedPayload, setTypedPayload] = useState<string>();
  const set = (name: keyof typeof BLANK) => (value: string) => setDraft({ ...draft, [name]: value });
  const enabled = useWholeList("/event-type", {}).data?.some(({ name }) => name === draft.eventType) === true;
  const example = useApiQuery("/event-type/{name}", { params: { name: draft.eventType } }, { enabled }).data?.example;
  const payload = typedPayload ?? JSON.stringify(example ?? {}, null, 2);
  const sending = useAction(send, { inForm: true, done: "Message accepted", onSuccess: ({ id }) => onSent(id) });
  const isOneOff = draft.target === "url";
  return (
    <FormDialog
      wide
      title="Send a message"
      description="It is delivered like any other, to real receivers."
      onClose={onClose}
      action="Send"
      request={sending}
      onSubmit={() => sending.mutate({ ...draft, payload })}
    >
      <Segmented label="Where to" options={TARGETS} value={draft.target} onChange={set("target")} />
      <div className="grid gap-4 sm:grid-cols-2">
        {isOneOff ? (
          <Field label="URL" name="url">
            <Input required placeholder="https://example.com/webhooks" value={draft.url} onValue={set("url")} />
          </Field>
        ) : (
          <Field label="Application">
            <ApplicationPicker value={draft.app} onChange={set("app")} />
          </Field>
        )}
        <Field label="Event type" name="eventType" optional={isOneOff}>
          <EventTypePicker value={draft.eventType} onChange={set("eventType")} />
        </Field>
      </div>
      <Field label="Payload" name="transformationsParams">
        <Textarea mono required rows={10} value={payload} onValue={setTypedPayload} />
      </Field>
      {isOneOff ? (
        <Field label="Headers" name="headers" optional>
          <Textarea
            mono
            rows={2}
            placeholder='{"X-Callback-Token": "…"}'
            value={draft.headers}
            onValue={set("headers")}
          />
        </Field>
      ) : (
        <MoreFields label="Event id, channels, time and more" inUse={false}>
          <div className="grid gap-4 sm:grid-cols-3">
            <Field label="Event id" name="eventId">
              <Input mono value={draft.eventId} onValue={set("eventId")} />
            </Field>
            <Field label="Channels" name="channels">
              <Input value={draft.channels} onValue={set("channels")} />
            </Field>
            <Field label="Deliver at" name="deliverAt">
              <DateTimeInput value={draft.deliverAt} onValue={set("deliverAt")} />
            </Field>
            <Field label="Tags" name="tags">
              <Input value={draft.tags} onValue={set("tags")} />
            </Field>
            <Field label="Shared secret's name" name="sharedSecret">
              <Input value={draft.sharedSecret} onValue={set("sharedSecret")} />
            </Field>
          </div>
        </MoreFields>
      )}
    </FormDialog>
  );
}
