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

export const DELIVERY_STATUSES = {
  success: { code: 0, label: "Delivered", tone: "success", icon: Check },
  pending: { code: 1, label: "Pending", tone: "warning", icon: Clock },
  sending: { code: 3, label: "Sending", tone: "accent", icon: Send },
  fail: { code: 2, label: "Failed", tone: "danger", icon: X },
  canceled: { code: 4, label: "Canceled", tone: "neutral", icon: Ban },
} as const;

export function DeliveryBadge({ status }: { status: Attempt["statusText"] }): ReactNode {
  const { label, tone, icon } = DELIVERY_STATUSES[status];
  return (
    <Badge tone={tone} icon={icon}>
      {label}
    </Badge>
  );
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
