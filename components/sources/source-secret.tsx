"use client";

import { RefreshCw } from "lucide-react";
import { type ReactNode, useState } from "react";
import { OverlapNotice } from "@/components/secrets/overlap-notice";
import { RotateDialog } from "@/components/secrets/rotate-dialog";
import { SecretValue } from "@/components/secrets/secret-value";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { RelativeTime } from "@/components/ui/relative-time";
import { useWorkspace } from "@/components/workspace/workspace";
import type { Source } from "./source-dialog";

const SECRET = "/source/{source}/secret";

export function SourceSecret({ source }: { source: Source }): ReactNode {
  const { can } = useWorkspace();
  const [rotating, setRotating] = useState(false);
  const params = { source: source.id };
  const { format } = source.auth;
  return (
    <Card
      title="Secret"
      description={
        format ? `Checks a signature in the format ${format}.` : "Sent as Authorization: Bearer, never in the URL."
      }
      actions={
        can("catalog:write") && (
          <Button size="sm" icon={RefreshCw} onClick={() => setRotating(true)}>
            Rotate
          </Button>
        )
      }
    >
      <div className="space-y-3">
        <SecretValue key={source.rotatedAt} fetchKey={(api) => api.call("get", SECRET, { params })} />
        <p className="text-xs text-muted">
          Set <RelativeTime time={source.rotatedAt} />.
        </p>
        <OverlapNotice inbound overlap={source} end={(api) => api.call("post", `${SECRET}/end-overlap`, { params })}>
          Until then, a callback may use either.
        </OverlapNotice>
      </div>
      {rotating && (
        <RotateDialog
          inbound
          oneSignature={false}
          description={
            format ? "Paste the provider’s new signing secret." : "Give the provider the new secret afterwards."
          }
          rotate={(api, body) => api.call("post", `${SECRET}/rotate`, { params, body })}
          onClose={() => setRotating(false)}
        />
      )}
    </Card>
  );
}
