"use client";

import type { ReactNode } from "react";
import { useApiQuery } from "@/components/api/hooks";
import { ReceiverCode } from "@/components/formats/receiver-code";
import { EndpointSecret } from "@/components/secrets/endpoint-secret";
import { Card } from "@/components/ui/card";
import { CopyField } from "@/components/ui/copy";
import { Loaded } from "@/components/ui/states";
import { useWorkspace } from "@/components/workspace/workspace";
import type { Endpoint } from "./endpoint";
import { FormatCard } from "./format-card";

export function SigningTab({ endpoint }: { endpoint: Endpoint }): ReactNode {
  return (
    <div className="grid grid-cols-1 items-start gap-4 xl:grid-cols-[minmax(0,2fr)_minmax(0,3fr)]">
      <div className="space-y-4">
        <EndpointSecret endpoint={endpoint} />
        <FormatCard name={endpoint.format} />
        {!endpoint.inbox && <EgressAddresses />}
      </div>
      <ReceiverCode format={endpoint.format} />
    </div>
  );
}

function EgressAddresses(): ReactNode {
  const { application } = useWorkspace();
  const unpublished = application
    ? "No addresses are published."
    : "None are published. Set HOOKYARD_EGRESS_IPS to list them here.";
  return (
    <Card title="Requests come from" description="For a receiver’s firewall.">
      <Loaded query={useApiQuery("/egress-ips", {})}>
        {({ ips }) =>
          ips.length > 0 ? (
            <CopyField text={ips.join(", ")} label="Copy addresses" />
          ) : (
            <p className="text-muted">{unpublished}</p>
          )
        }
      </Loaded>
    </Card>
  );
}
