"use client";

import Link from "next/link";
import type { ReactNode } from "react";
import { ApplicationName } from "@/components/applications/application-name";
import { endpointHref } from "@/components/endpoints/endpoint";
import { Copyable } from "@/components/ui/copy";
import { Facts } from "@/components/ui/facts";
import { Notice } from "@/components/ui/notice";
import { RelativeTime } from "@/components/ui/relative-time";
import { useWorkspace } from "@/components/workspace/workspace";
import type { Message } from "./status-badges";

const WHY_NOWHERE = {
  "no-subscriber": "No endpoint had chosen its event type or channel.",
  "filtered-out": "Every endpoint that takes its event type has a payload filter that it does not match.",
  "endpoint-disabled": "Every endpoint that would have taken it was disabled.",
};

export function MessageFacts({ message }: { message: Message }): ReactNode {
  const { application } = useWorkspace();
  return (
    <div className="grid grid-cols-1 gap-x-4 gap-y-2 md:grid-cols-2">
      <Facts
        facts={{
          Message: <Copyable text={message.id} label="Copy message id" />,
          "Event id": message.eventId && <Copyable text={message.eventId} label="Copy event id" />,
          Channels: message.channels?.join(", "),
          Tags: message.tags?.join(", "),
        }}
      />
      <Facts
        facts={{
          Accepted: <RelativeTime time={message.timestamp} />,
          "Deliver at": message.deliverAt && <RelativeTime time={message.deliverAt} />,
          Application: !application && <ApplicationName id={message.appId} />,
        }}
      />
    </div>
  );
}

export function WentNowhere({ message: { appId, test, wouldReach, unroutedReason } }: { message: Message }): ReactNode {
  const { basePath } = useWorkspace();
  if (test) {
    return (
      <Notice tone="accent" title="Sent with a test key, so it is never delivered">
        {unroutedReason ? WHY_NOWHERE[unroutedReason] : "With a live key it would have gone to:"}
        {wouldReach?.map((id) => (
          <Link key={id} href={endpointHref(basePath, { appId, id })} className="link block w-fit font-mono text-xs/5">
            {id}
          </Link>
        ))}
      </Notice>
    );
  }
  return (
    <Notice tone="warning" title="This message went nowhere">
      {unroutedReason
        ? `${WHY_NOWHERE[unroutedReason]} Once that is put right, “Replay missing” on the endpoint’s Recovery tab sends it.`
        : "Its endpoints were deleted before it was sent."}
    </Notice>
  );
}
