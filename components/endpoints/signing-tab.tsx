"use client";

import type { ReactNode } from "react";
import { useApiQuery } from "@/components/api/hooks";
import { EndpointSecret } from "@/components/secrets/endpoint-secret";
import { Card } from "@/components/ui/card";
import { CodeBlock } from "@/components/ui/code-block";
import { CopyField } from "@/components/ui/copy";
import { Loaded } from "@/components/ui/states";
import { Tabs } from "@/components/ui/tabs";
import { useWorkspace } from "@/components/workspace/workspace";
import type { Endpoint } from "./endpoint";
import { FormatCard } from "./format-card";

export function SigningTab({ endpoint }: { endpoint: Endpoint }): ReactNode {
  return (
    <div className="grid grid-cols-1 items-start gap-4 xl:grid-cols-[minmax(0,5fr)_minmax(0,6fr)]">
      <div className="space-y-4">
        <EndpointSecret endpoint={endpoint} />
        <FormatCard name={endpoint.format} />
        {!endpoint.inbox && <EgressAddresses />}
      </div>
      <ReceiverCode format={endpoint.format} />
    </div>
  );
}

function ReceiverCode({ format }: { format: string }): ReactNode {
  const code = useApiQuery("/format/{name}/receiver-code", { params: { name: format } });
  return (
    <Card title="Receiver code" description="Verifies this endpoint’s format. Paste it into the receiver.">
      <Loaded query={code}>
        {({ data }) => (
          <div className="-mt-3">
            <Tabs
              label="Language"
              tabs={data.map(({ language, label, fileName, code }) => ({
                value: language,
                label,
                content: <CodeBlock label={fileName} code={code} className="max-h-120" />,
              }))}
            />
          </div>
        )}
      </Loaded>
    </Card>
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
