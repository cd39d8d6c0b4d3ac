"use client";

import type { ReactNode } from "react";
import type { ApiClient } from "@/components/api/client";
import { useAction } from "@/components/api/hooks";
import { Button } from "@/components/ui/button";
import { useConfirm } from "@/components/ui/confirm";
import { Notice } from "@/components/ui/notice";
import { Countdown } from "@/components/ui/relative-time";
import { useWorkspace } from "@/components/workspace/workspace";

interface Props {
  overlap: { oldSecrets: number; overlapEndsAt: string | null; receiverSwitched?: boolean | null };
  end: (api: ApiClient) => Promise<unknown>;
  /** A source's secret, which checks requests rather than signs them. */
  inbound?: boolean;
  children?: ReactNode;
}

export function OverlapNotice({
  overlap: { oldSecrets, overlapEndsAt, receiverSwitched },
  end,
  inbound,
  children,
}: Props): ReactNode {
  const { can } = useWorkspace();
  const confirm = useConfirm();
  const ending = useAction(end, { done: "Overlap ended" });
  if (overlapEndsAt === null) return null;

  async function endNow(): Promise<void> {
    const description = inbound
      ? "From now on a callback that uses an old secret is refused."
      : "From now on only the newest secret signs. A receiver that has not switched to it will refuse deliveries.";
    if (await confirm({ title: "End the overlap now?", description, action: "End overlap" })) ending.mutate();
  }

  return (
    <Notice
      tone={receiverSwitched ? "success" : "accent"}
      title={
        <>
          {oldSecrets > 1 ? `The last of ${oldSecrets} old secrets` : "The old secret"} ends in{" "}
          <Countdown to={overlapEndsAt} />
        </>
      }
      action={
        can("secrets:write") && (
          <Button size="sm" busy={ending.isPending} onClick={endNow}>
            End overlap
          </Button>
        )
      }
    >
      {children}
    </Notice>
  );
}
