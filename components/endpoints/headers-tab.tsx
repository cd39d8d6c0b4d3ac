"use client";

import type { ReactNode } from "react";
import { useApiQuery } from "@/components/api/hooks";
import { useWorkspace } from "@/components/workspace/workspace";
import { type Endpoint, endpointParams } from "./endpoint";
import { HeadersCard } from "./headers-card";

const PATH = "/app/{app}/endpoint/{endpoint}/headers";

export function HeadersTab({ endpoint }: { endpoint: Endpoint }): ReactNode {
  const params = endpointParams(endpoint);
  return (
    <HeadersCard
      title="Custom headers"
      description="Sent with every request. A value that looks like a credential is never shown again."
      empty="This endpoint has no custom headers."
      stored={useApiQuery(PATH, { params })}
      mayWrite={useWorkspace().can("endpoints:write")}
      write={(api, { name, value }) =>
        api.call("patch", PATH, {
          params,
          body: value === null ? { deleteHeaders: [name] } : { headers: { [name]: value } },
        })
      }
    />
  );
}
