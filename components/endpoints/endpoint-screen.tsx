"use client";

import { useParams } from "next/navigation";
import type { ReactNode } from "react";
import { useApiQuery } from "@/components/api/hooks";
import { ApplicationName } from "@/components/applications/application-name";
import { InboxTab } from "@/components/inbox/inbox-tab";
import { RecoveryTab } from "@/components/recovery/recovery-tab";
import { Copyable } from "@/components/ui/copy";
import { PageHeader } from "@/components/ui/page-header";
import { formatCount } from "@/components/ui/quantities";
import { Loaded } from "@/components/ui/states";
import { Tabs } from "@/components/ui/tabs";
import { useUrlState } from "@/components/ui/use-url-state";
import { useWorkspace } from "@/components/workspace/workspace";
import { ActivityTab } from "./activity-tab";
import { DeliveriesTab } from "./deliveries-tab";
import { describeEvents, type Endpoint, endpointName } from "./endpoint";
import { EndpointActions } from "./endpoint-actions";
import { StateBadge, StateNotice } from "./endpoint-state";
import { HeadersTab } from "./headers-tab";
import { describePeriod } from "./pace-fields";
import { SettingsTab } from "./settings-tab";
import { SigningTab } from "./signing-tab";
import { TestTab } from "./test-tab";

const REFRESH_MS = 5000;

export function EndpointScreen(): ReactNode {
  const { basePath, can } = useWorkspace();
  const path = useParams<{ app: string; endpoint: string }>();
  const [{ tab }, setUrl] = useUrlState(["tab"]);
  const found = useApiQuery(
    "/app/{app}/endpoint/{endpoint}",
    { params: { app: path.app, endpoint: path.endpoint } },
    { refreshMs: (known) => known !== undefined && REFRESH_MS },
  );
  return (
    <Loaded query={found}>
      {(endpoint) => (
        <>
          <PageHeader
            title={endpointName(endpoint)}
            back={{ href: `${basePath}/endpoints`, label: "Endpoints" }}
            badge={<StateBadge state={endpoint.state} />}
            description={!endpoint.inbox && <Copyable text={endpoint.url} label="Copy URL" />}
            actions={can("endpoints:write") && <EndpointActions endpoint={endpoint} />}
          />
          <div className="-mt-1 mb-4 space-y-4">
            <Summary endpoint={endpoint} />
            <StateNotice endpoint={endpoint} />
          </div>
          <Tabs
            label="Endpoint"
            value={tab}
            onChange={(chosen) => setUrl({ tab: chosen })}
            tabs={[
              endpoint.inbox &&
                can("secrets:reveal") && { value: "inbox", label: "Inbox", content: <InboxTab endpoint={endpoint} /> },
              { value: "attempts", label: "Attempts", content: <ActivityTab endpoint={endpoint} /> },
              { value: "deliveries", label: "Deliveries", content: <DeliveriesTab endpoint={endpoint} /> },
              { value: "signing", label: "Signing", content: <SigningTab endpoint={endpoint} /> },
              { value: "headers", label: "Headers", content: <HeadersTab endpoint={endpoint} /> },
              can("attempts:create") && { value: "test", label: "Test", content: <TestTab endpoint={endpoint} /> },
              can("attempts:create") && {
                value: "recovery",
                label: "Recovery",
                content: <RecoveryTab endpoint={endpoint} />,
              },
              { value: "settings", label: "Settings", content: <SettingsTab endpoint={endpoint} />, keep: true },
            ]}
          />
        </>
      )}
    </Loaded>
  );
}

function describePace({ throttleRate, throttlePeriodSeconds, maxConcurrency, ordered }: Endpoint): string {
  const rate = throttleRate && `${formatCount(throttleRate)} ${describePeriod(throttlePeriodSeconds)}`;
  return [rate, maxConcurrency && `${maxConcurrency} at once`, ordered && "in order"].filter(Boolean).join(", ");
}

function Summary({ endpoint }: { endpoint: Endpoint }): ReactNode {
  const { application } = useWorkspace();
  const facts = {
    Application: !application && <ApplicationName id={endpoint.appId} />,
    Events: describeEvents(endpoint) + (endpoint.filter || endpoint.channels ? " (narrowed)" : ""),
    Format: endpoint.format,
    Pace: describePace(endpoint),
    Id: <Copyable text={endpoint.id} label="Copy endpoint id" />,
  };
  return (
    <dl className="flex flex-wrap gap-x-8 gap-y-2">
      {Object.entries(facts).map(
        ([label, value]) =>
          value && (
            <div key={label} className="max-w-full sm:max-w-80">
              <dt className="text-xs text-muted">{label}</dt>
              <dd className={label === "Id" ? undefined : "truncate"}>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}
