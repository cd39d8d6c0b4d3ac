"use client";

import type { ReactNode } from "react";
import { RetryFields } from "@/components/endpoints/retry-fields";
import { Card } from "@/components/ui/card";
import { Field } from "@/components/ui/form";
import { Input, Select, Textarea } from "@/components/ui/input";
import { FIELDS } from "@/lib/signing/template";
import type { FormatDraft } from "./format-draft";

const CHOICES = {
  algorithm: {
    "hmac-sha256": "HMAC-SHA256",
    "hmac-sha512": "HMAC-SHA512",
    "hmac-sha1": "HMAC-SHA1",
    ed25519: "Ed25519",
    none: "None",
  },
  key: { text: "The secret’s text", base64: "The secret, from base64", hex: "The secret, from hex" },
  encoding: { hex: "Hex", base64: "Base64", base64url: "Base64url" },
  timestamp: { seconds: "Unix seconds", milliseconds: "Unix milliseconds", iso: "ISO 8601" },
  body: { exact: "The payload’s own bytes", normalized: "As JSON.stringify writes it" },
} satisfies { [Name in keyof FormatDraft]?: Record<FormatDraft[Name], string> };

const GROWS = "field-sizing-content max-h-80 min-h-20";

function describeSeparator(separator: string): string {
  if (separator === "") return "With none, a request has room for one signature.";
  return `${separator === " " ? "A space" : `“${separator}”`} joins one signature for each valid secret.`;
}

interface Props {
  draft: FormatDraft;
  onChange: (changes: Partial<FormatDraft>) => void;
}

export function FormatFields({ draft, onChange }: Props): ReactNode {
  const bind = (name: keyof FormatDraft): { value: string; onValue: (value: string) => void } => ({
    value: draft[name],
    // An Ed25519 key is always base64.
    onValue: (value) =>
      onChange({ [name]: value, ...(name === "algorithm" && value === "ed25519" && { key: "base64" }) }),
  });
  const choice = (name: keyof typeof CHOICES, label: string): ReactNode => (
    <Field label={label} name={name}>
      <Select {...bind(name)}>
        {Object.entries(CHOICES[name]).map(([value, words]) => (
          <option key={value} value={value}>
            {words}
          </option>
        ))}
      </Select>
    </Field>
  );
  return (
    <>
      <Card title="Signature">
        <div className="grid gap-4 sm:grid-cols-2">
          {choice("algorithm", "Algorithm")}
          {draft.algorithm !== "none" && (
            <>
              {choice("key", "Key")}
              <Field label="Signed text" name="signed" hint="It must hold {body}.">
                <Input mono required {...bind("signed")} />
              </Field>
              {choice("encoding", "Encoding")}
              <Field label="Written as" name="signature" hint="It must hold {digest}.">
                <Input mono required {...bind("signature")} />
              </Field>
              <Field optional label="Separator" name="separator" hint={describeSeparator(draft.separator)}>
                <Input mono {...bind("separator")} />
              </Field>
            </>
          )}
        </div>
      </Card>
      <Card title="Request" description={`Placeholders: ${FIELDS.map((name) => `{${name}}`).join(" ")}`}>
        <div className="flex flex-col gap-4">
          <Field label="Headers" name="headers" hint="One on each line. They may also hold {signatures} or {secret}.">
            <Textarea mono className={GROWS} {...bind("headers")} />
          </Field>
          <Field optional label="Envelope" name="envelope" hint="A JSON object around the payload.">
            <Textarea
              mono
              className={GROWS}
              placeholder='{"event": "{eventType}", "data": "{payload}"}'
              {...bind("envelope")}
            />
          </Field>
          <div className="grid gap-4 sm:grid-cols-2">
            {choice("timestamp", "Timestamp")}
            {choice("body", "Body")}
          </div>
        </div>
      </Card>
      <Card title="Retries" description="For its endpoints that have no policy of their own.">
        <div className="flex flex-col gap-4">
          <RetryFields draft={draft} onChange={onChange} />
        </div>
      </Card>
    </>
  );
}
