"use client";

import type { ReactNode } from "react";
import { Field } from "@/components/ui/form";
import { Input, Textarea } from "@/components/ui/input";
import { useWorkspace } from "@/components/workspace/workspace";
import type { Endpoint } from "./endpoint";
import type { DraftProps } from "./endpoint-draft";
import { EventFields } from "./event-fields";
import { FormSection, MoreFields } from "./form-section";
import { PaceFields } from "./pace-fields";
import { RetryFields } from "./retry-fields";
import { SigningFields } from "./signing-fields";

interface Props extends DraftProps {
  app: string;
  /** The endpoint being edited, if it exists yet. */
  endpoint?: Endpoint;
  applicationField?: ReactNode;
}

export function EndpointFields({ app, endpoint, applicationField, draft, onChange }: Props): ReactNode {
  const { application, can } = useWorkspace();
  const movingClearsHeaders = application !== null && endpoint !== undefined;
  return (
    <fieldset disabled={!can("endpoints:write")} className="min-w-0">
      <FormSection title="Destination" description="Each event arrives here as a signed POST.">
        {applicationField}
        {!endpoint?.inbox && (
          <Field
            label="URL"
            name="url"
            hint={movingClearsHeaders && "Moving to another host clears the custom headers."}
          >
            <Input
              required
              inputMode="url"
              autoCapitalize="off"
              spellCheck={false}
              placeholder="https://example.com/webhooks"
              value={draft.url}
              onValue={(url) => onChange({ url })}
            />
          </Field>
        )}
        <Field label="Description" name="description" optional>
          <Input
            placeholder="What this endpoint is for"
            value={draft.description}
            onValue={(description) => onChange({ description })}
          />
        </Field>
        <MoreFields label="Identifier and metadata" inUse={Boolean(draft.uid || draft.metadata)}>
          <Field label="Uid" name="uid" optional hint="Your own name for it, which the API takes in place of its id.">
            <Input mono value={draft.uid} onValue={(uid) => onChange({ uid })} />
          </Field>
          <Field label="Metadata" name="metadata" optional hint="A JSON object of texts. It is kept, and never sent.">
            <Textarea
              mono
              rows={3}
              placeholder={'{"team": "billing"}'}
              value={draft.metadata}
              onValue={(metadata) => onChange({ metadata })}
            />
          </Field>
        </MoreFields>
      </FormSection>
      <FormSection title="Events" description="Which messages it receives.">
        <EventFields app={app} draft={draft} onChange={onChange} />
      </FormSection>
      <FormSection title="Signing" description="How the receiver knows that a request is genuine.">
        <SigningFields app={app} isNew={!endpoint} draft={draft} onChange={onChange} />
      </FormSection>
      <FormSection title="Delivery" description="The defaults suit most receivers.">
        <MoreFields label="Pace" inUse={Boolean(draft.throttleRate || draft.maxConcurrency || draft.ordered)}>
          <PaceFields draft={draft} onChange={onChange} />
        </MoreFields>
        <MoreFields label="Retries" inUse={Boolean(draft.retrySchedule || draft.retryOn4xx || draft.timeoutSeconds)}>
          <RetryFields draft={draft} onChange={onChange} />
        </MoreFields>
      </FormSection>
    </fieldset>
  );
}
