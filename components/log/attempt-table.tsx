"use client";

import type { ReactNode } from "react";
import { shortUrl } from "@/components/endpoints/endpoint";
import { Checkbox } from "@/components/ui/checkbox";
import { formatMilliseconds } from "@/components/ui/quantities";
import { RelativeTime } from "@/components/ui/relative-time";
import { RowButton, Table } from "@/components/ui/table";
import { useWorkspace } from "@/components/workspace/workspace";
import { type Attempt, AttemptBadge } from "./status-badges";
import { type OpenRow, stepFocus } from "./use-open-row";

interface Props {
  attempts: Attempt[];
  withEndpoint: boolean;
  open: OpenRow;
  selected: Attempt[];
  onSelect: (ids: string[]) => void;
}

export function AttemptTable({ attempts, withEndpoint, open, selected, onSelect }: Props): ReactNode {
  const { can } = useWorkspace();
  const idsOf = (some: Attempt[]): string[] => some.map(({ id }) => id);
  const isWhole = selected.length === attempts.length;
  return (
    <Table
      label="Attempts"
      rows={attempts}
      rowKey={({ id }) => id}
      isCurrent={(attempt) => attempt.id === open.attempt || selected.includes(attempt)}
      onKeyDown={stepFocus}
      columns={[
        can("attempts:create") && {
          header: "Selected",
          className: "w-10",
          headerCell: (
            <Checkbox
              aria-label="Select all"
              checked={isWhole}
              mixed={!isWhole && selected.length > 0}
              onChange={(all) => onSelect(all ? idsOf(attempts) : [])}
            />
          ),
          cell: (attempt) => (
            <Checkbox
              aria-label={`Select ${attempt.eventType}, attempt ${attempt.attemptNumber}`}
              className="z-1 -mx-2 h-7 px-2"
              checked={selected.includes(attempt)}
              onChange={(checked) =>
                onSelect(idsOf(checked ? [...selected, attempt] : selected.filter((other) => other !== attempt)))
              }
            />
          ),
        },
        { header: "Result", className: "w-25", cell: (attempt) => <AttemptBadge attempt={attempt} /> },
        {
          header: "Event",
          className: "md:w-44",
          cell: ({ id, msgId, eventType }) => (
            <RowButton id={id} onClick={() => open.show({ msg: msgId, attempt: id })}>
              {eventType}
            </RowButton>
          ),
        },
        withEndpoint
          ? { header: "Endpoint", from: "md", cell: ({ url }) => shortUrl(url) }
          : {
              header: "Why it failed",
              from: "md",
              cell: ({ failure }) => <span className="text-muted">{failure?.detail}</span>,
            },
        withEndpoint && {
          header: "Message",
          from: "lg",
          className: "w-64",
          cell: ({ msgId }) => <code className="text-muted">{msgId}</code>,
        },
        {
          header: "Try",
          from: "sm",
          className: "w-12 text-right text-muted tabular-nums",
          cell: ({ attemptNumber }) => attemptNumber,
        },
        {
          header: "Took",
          from: "sm",
          className: "w-20 text-right text-muted tabular-nums",
          cell: (attempt) => formatMilliseconds(attempt.responseDurationMs),
        },
        {
          header: "When",
          className: "w-20 text-right text-muted sm:w-25",
          cell: ({ timestamp }) => <RelativeTime time={timestamp} />,
        },
      ]}
    />
  );
}
