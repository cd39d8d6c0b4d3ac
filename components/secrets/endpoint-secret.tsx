"use client";

import { RefreshCw } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { ApiClient } from "@/components/api/client";
import { useApiQuery } from "@/components/api/hooks";
import type { AnswerOf } from "@/components/api/types";
import { type Endpoint, endpointParams } from "@/components/endpoints/endpoint";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { CopyField } from "@/components/ui/copy";
import { Notice } from "@/components/ui/notice";
import { RelativeTime } from "@/components/ui/relative-time";
import { Loaded } from "@/components/ui/states";
import { useWorkspace } from "@/components/workspace/workspace";
import { OverlapNotice } from "./overlap-notice";
import { RotateDialog } from "./rotate-dialog";
import { SecretValue } from "./secret-value";

const SECRET = "/app/{app}/endpoint/{endpoint}/secret";
const OVERLAP_REFRESH_MS = 3000;

function describeSwitch({
  receiverSwitched,
  signsWithEverySecret,
}: AnswerOf<"get", `${typeof SECRET}/status`>): string {
  if (signsWithEverySecret) return "Until then, each request carries a signature for every valid secret.";
  if (receiverSwitched) return "The receiver has switched: it accepted the new secret.";
  return "No sign yet that the receiver has switched. A test event is signed with the new secret only.";
}

export function EndpointSecret({ endpoint }: { endpoint: Endpoint }): ReactNode {
  const { can } = useWorkspace();
  const [dialog, setDialog] = useState<"rotate" | "replace">();
  const params = endpointParams(endpoint);
  const status = useApiQuery(
    `${SECRET}/status`,
    { params },
    { refreshMs: (known) => Boolean(known?.overlapEndsAt) && OVERLAP_REFRESH_MS },
  );

  const shared = endpoint.sharedSecret === null ? null : { app: endpoint.appId, name: endpoint.sharedSecret };
  const endOverlap = (api: ApiClient): Promise<unknown> =>
    shared
      ? api.call("post", "/app/{app}/secret/{name}/end-overlap", { params: shared })
      : api.call("post", `${SECRET}/end-overlap`, { params });

  return (
    <Card
      title={status.data?.publicKey ? "Public key" : "Signing secret"}
      description={shared && `The shared secret “${shared.name}”.`}
      actions={
        can("secrets:write") && (
          <>
            <Button size="sm" variant="ghost" onClick={() => setDialog("replace")}>
              Replace
            </Button>
            <Button size="sm" icon={RefreshCw} onClick={() => setDialog("rotate")}>
              Rotate
            </Button>
          </>
        )
      }
    >
      <Loaded query={status}>
        {(secret) => (
          <div className="space-y-3">
            {secret.publicKey ? (
              <CopyField text={secret.publicKey} label="Copy public key" />
            ) : (
              <SecretValue key={secret.rotatedAt} fetchKey={(api) => api.call("get", SECRET, { params })} />
            )}
            <p className="text-xs text-muted">
              Set <RelativeTime time={secret.rotatedAt} />.
              {secret.publicKey && " The receiver needs only this; the private key is never handed out."}
            </p>
            {secret.warning && <Notice tone="warning">{secret.warning}</Notice>}
            <OverlapNotice overlap={secret} end={endOverlap}>
              {describeSwitch(secret)}
            </OverlapNotice>
            {dialog && (
              <RotateDialog
                replace={dialog === "replace"}
                description={
                  shared
                    ? `This covers every endpoint that uses “${shared.name}”.`
                    : "Give the receiver the new secret afterwards."
                }
                oneSignature={shared !== null || !secret.signsWithEverySecret}
                rotate={(api, body) =>
                  shared
                    ? api.call("post", "/app/{app}/secret/{name}/rotate", { params: shared, body })
                    : api.call("post", `${SECRET}/rotate`, { params, body })
                }
                onClose={() => setDialog(undefined)}
              />
            )}
          </div>
        )}
      </Loaded>
    </Card>
  );
}
