"use client";

import { Mail, SearchX } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useApiList } from "@/components/api/use-api-list";
import { ApplicationName } from "@/components/applications/application-name";
import { Button } from "@/components/ui/button";
import { RelativeTime } from "@/components/ui/relative-time";
import { EmptyState } from "@/components/ui/states";
import { useWorkspace } from "@/components/workspace/workspace";
import { FilterBar } from "./filter-bar";
import { LIVE_REFRESH_MS, LiveToggle } from "./live-toggle";
import { MessageTable } from "./message-table";
import { RoutingBadge } from "./status-badges";
import { useLogFilters } from "./use-log-filters";
import { useIsRowOpen } from "./use-open-row";

export function MessageLog(): ReactNode {
  const { application } = useWorkspace();
  const filters = useLogFilters();
  const [live, setLive] = useState(true);
  const isHeld = useIsRowOpen();
  const list = useApiList("/msg", { query: filters.messageQuery }, { refreshMs: live && !isHeld && LIVE_REFRESH_MS });
  const empty = filters.clear ? (
    <EmptyState
      icon={SearchX}
      title="No message matches"
      action={<Button onClick={filters.clear}>Clear filters</Button>}
    >
      A search needs the whole id.
    </EmptyState>
  ) : (
    <EmptyState icon={Mail} title="No messages yet">
      Each event that is accepted shows here, whether or not an endpoint takes it.
    </EmptyState>
  );
  return (
    <>
      <FilterBar filters={filters} of="messages" actions={<LiveToggle live={live} onChange={setLive} />} />
      <MessageTable
        label="Messages"
        list={list}
        empty={empty}
        app={filters.values.app}
        columns={(event) => [
          event,
          { header: "Routing", className: "w-40", cell: (message) => <RoutingBadge message={message} /> },
          !application && {
            header: "Application",
            from: "sm",
            cell: ({ appId }) => <ApplicationName id={appId} />,
          },
          {
            header: "Event id",
            from: "lg",
            cell: ({ eventId }) => <code className="text-muted">{eventId}</code>,
          },
          {
            header: "Message",
            from: "md",
            className: "w-64",
            cell: ({ id }) => <code className="text-muted">{id}</code>,
          },
          {
            header: "When",
            from: "sm",
            className: "w-25 text-right text-muted",
            cell: ({ timestamp }) => <RelativeTime time={timestamp} />,
          },
        ]}
      />
    </>
  );
}
