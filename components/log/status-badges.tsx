import { Ban, Check, Clock, FlaskConical, RouteOff, Send, X } from "lucide-react";
import type { ReactNode } from "react";
import type { ItemOf } from "@/components/api/types";
import { Badge } from "@/components/ui/badge";

export type Attempt = ItemOf<"/attempt">;
export type Message = ItemOf<"/msg">;

const NO_ANSWER: Partial<Record<NonNullable<Attempt["failure"]>["cause"], string>> = {
  dns: "DNS",
  refused: "Refused",
  tls: "TLS",
  timeout: "Timeout",
  blocked: "Blocked",
  proxy: "Proxy",
  request: "Not sent",
};

export function AttemptBadge({ attempt: { failure, responseStatusCode } }: { attempt: Attempt }): ReactNode {
  return (
    <Badge tone={failure ? "danger" : "success"} icon={failure ? X : Check}>
      <span className="sr-only">{failure ? "Failed: " : "Succeeded: "}</span>
      {responseStatusCode || (failure && NO_ANSWER[failure.cause]) || "No answer"}
    </Badge>
  );
}

const DELIVERY_STATUSES = {
  success: { label: "Delivered", tone: "success", icon: Check },
  pending: { label: "Pending", tone: "warning", icon: Clock },
  sending: { label: "Sending", tone: "accent", icon: Send },
  fail: { label: "Failed", tone: "danger", icon: X },
  canceled: { label: "Canceled", tone: "neutral", icon: Ban },
} as const;

export function DeliveryBadge({ status }: { status: Attempt["statusText"] }): ReactNode {
  const { label, ...look } = DELIVERY_STATUSES[status];
  return <Badge {...look}>{label}</Badge>;
}

const UNROUTED = {
  "no-subscriber": "No subscriber",
  "filtered-out": "Filtered out",
  "endpoint-disabled": "Endpoint disabled",
};

export function RoutingBadge({ message: { test, unroutedReason } }: { message: Message }): ReactNode {
  if (test)
    return (
      <Badge tone="accent" icon={FlaskConical}>
        Test key
      </Badge>
    );
  return unroutedReason ? (
    <Badge tone="warning" icon={RouteOff}>
      {UNROUTED[unroutedReason]}
    </Badge>
  ) : (
    <Badge icon={Send}>Routed</Badge>
  );
}
