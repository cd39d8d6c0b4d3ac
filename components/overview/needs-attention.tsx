"use client";

import { CircleCheck } from "lucide-react";
import type { ReactNode } from "react";
import { useApiQuery } from "@/components/api/hooks";
import { useApiList } from "@/components/api/use-api-list";
import { ACTIVITY_REFRESH_MS } from "@/components/charts/activity";
import { type Endpoint, endpointParams } from "@/components/endpoints/endpoint";
import { EndpointTable } from "@/components/endpoints/endpoint-table";
import { Card } from "@/components/ui/card";
import { PagedList } from "@/components/ui/paged-list";

const ALL_WELL = (
  <p className="flex items-center gap-2 p-4 text-muted">
    <CircleCheck className="text-success" /> No endpoint is failing.
  </p>
);

export function NeedsAttention(): ReactNode {
  const list = useApiList(
    "/endpoint",
    { query: { needs_attention: true, limit: 8 } },
    { refreshMs: ACTIVITY_REFRESH_MS },
  );
  return (
    <Card flush title="Needs attention">
      <PagedList list={list} empty={ALL_WELL}>
        {(endpoints) => (
          <EndpointTable
            withApplication
            endpoints={endpoints}
            detail={{
              header: "Why",
              cell: (endpoint) =>
                endpoint.disabledReason ? (
                  <Why text={endpoint.disabledReason} />
                ) : (
                  <LatestFailure endpoint={endpoint} />
                ),
            }}
          />
        )}
      </PagedList>
    </Card>
  );
}

function Why({ text }: { text: string | undefined }): ReactNode {
  return <span className="line-clamp-3 text-xs whitespace-normal text-muted wrap-anywhere">{text}</span>;
}

function LatestFailure({ endpoint }: { endpoint: Endpoint }): ReactNode {
  const query = { status: 2, limit: 1, with_content: false };
  const { data } = useApiQuery("/app/{app}/attempt/endpoint/{endpoint}", { params: endpointParams(endpoint), query });
  return <Why text={data?.data[0]?.failure?.detail} />;
}
