"use client";

import { ExternalLink } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useApiMutation } from "@/components/api/hooks";
import { ButtonLink } from "@/components/ui/button";
import { Checkbox } from "@/components/ui/checkbox";
import { CopyDialog } from "@/components/ui/copy-dialog";
import { Field } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { Select } from "@/components/ui/input";
import type { PortalCapability } from "@/lib/http/scope";
import type { Application } from "./application-dialog";

const LIFETIMES = { 3600: "1 hour", 86400: "1 day", 604800: "7 days" };

// Each of these includes those before it.
const LEVELS: { capability: PortalCapability; label: string }[] = [
  { capability: "ViewBase", label: "Read endpoints and the log" },
  { capability: "ViewEndpointSecret", label: "Read, and reveal secrets" },
  { capability: "ManageEndpointSecret", label: "Read, and reveal and rotate secrets" },
  { capability: "ManageEndpoint", label: "Manage endpoints and their secrets" },
];

export function PortalLinkDialog({
  application,
  onClose,
}: {
  application: Application;
  onClose: () => void;
}): ReactNode {
  const [expiry, setExpiry] = useState("86400");
  const [level, setLevel] = useState<PortalCapability>("ManageEndpoint");
  const [mayRedeliver, setMayRedeliver] = useState(true);
  const create = useApiMutation("post", "/auth/app-portal-access/{app}", { inForm: true, refresh: false });

  function submit(): void {
    const capabilities: PortalCapability[] = mayRedeliver ? [level, "CreateAttempts"] : [level];
    create.mutate({ params: { app: application.id }, body: { expiry: Number(expiry), capabilities } });
  }

  if (create.data) {
    return (
      <CopyDialog
        title={`The portal of ${application.name}`}
        description="Anyone who has this link can use it until it expires."
        text={create.data.url}
        label="link"
        onClose={onClose}
      >
        <ButtonLink href={create.data.url} target="_blank" rel="noreferrer" prefetch={false} icon={ExternalLink}>
          Open
        </ButtonLink>
      </CopyDialog>
    );
  }
  return (
    <FormDialog
      title="New portal link"
      description={`It opens the endpoints and log of ${application.name} alone, with no sign-in.`}
      action="Create link"
      request={create}
      onSubmit={submit}
      onClose={onClose}
    >
      <Field label="Its holder may">
        <Select value={level} onValue={(chosen) => setLevel(chosen as PortalCapability)}>
          {LEVELS.map(({ capability, label }) => (
            <option key={capability} value={capability}>
              {label}
            </option>
          ))}
        </Select>
      </Field>
      <Checkbox checked={mayRedeliver} onChange={setMayRedeliver}>
        Also redeliver, and send test events
      </Checkbox>
      <Field label="Expires after">
        <Select value={expiry} onValue={setExpiry}>
          {Object.entries(LIFETIMES).map(([seconds, label]) => (
            <option key={seconds} value={seconds}>
              {label}
            </option>
          ))}
        </Select>
      </Field>
    </FormDialog>
  );
}
