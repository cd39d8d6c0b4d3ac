"use client";

import type { ReactNode } from "react";
import { useApiQuery } from "@/components/api/hooks";
import { useWholeList } from "@/components/api/use-whole-list";
import { Field } from "@/components/ui/form";
import { Input, Textarea } from "@/components/ui/input";
import { Segmented } from "@/components/ui/segmented";
import { Loaded } from "@/components/ui/states";
import { OPERATIONAL_EVENT_TYPES } from "@/lib/operational/event-types";
import type { DraftProps } from "./endpoint-draft";
import { EventTree } from "./event-tree";
import { MoreFields } from "./form-section";

const MODES = [
  { value: "all", label: "All events" },
  { value: "chosen", label: "Chosen events" },
];
const OPERATIONAL_TYPES = OPERATIONAL_EVENT_TYPES.map((name) => ({ name, description: "" }));

export function EventFields({ app, draft, onChange }: DraftProps & { app: string }): ReactNode {
  const catalogue = useWholeList("/event-type", {});
  const isOperational = useApiQuery("/app/{app}", { params: { app } }).data?.uid === "operational-webhooks";
  const { eventTypes: choices } = draft;
  return (
    <>
      <Field
        group
        label="Receives"
        name="eventTypes"
        hint={choices && "A group such as order.* also covers types that are added to it later."}
      >
        <Segmented
          label="Events to receive"
          options={MODES}
          value={choices ? "chosen" : "all"}
          onChange={(mode) => onChange({ eventTypes: mode === "all" ? null : [] })}
        />
        {choices && (
          <Loaded query={catalogue}>
            {(types) => (
              <EventTree
                types={isOperational ? OPERATIONAL_TYPES : types}
                choices={choices}
                onChange={(eventTypes) => onChange({ eventTypes })}
              />
            )}
          </Loaded>
        )}
      </Field>
      <MoreFields label="Narrow by channel or payload" inUse={Boolean(draft.channels || draft.filter)}>
        <Field
          label="Channels"
          name="channels"
          optional
          hint="Only messages sent to one of these. Separate them with commas."
        >
          <Input
            placeholder="store-berlin, store-lisbon"
            value={draft.channels}
            onValue={(channels) => onChange({ channels })}
          />
        </Field>
        <Field
          label="Payload filter"
          name="filter"
          optional
          hint="Takes equality, dotted paths, and $eq $ne $in $nin $gt $gte $lt $lte $exists $and $or $not."
        >
          <Textarea
            mono
            placeholder={'{"locale": "es", "order.total": {"$gte": 100}}'}
            value={draft.filter}
            onValue={(filter) => onChange({ filter })}
          />
        </Field>
      </MoreFields>
    </>
  );
}
