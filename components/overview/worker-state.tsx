"use client";

import { Activity } from "lucide-react";
import type { ReactNode } from "react";
import type { AnswerOf } from "@/components/api/types";
import { Badge } from "@/components/ui/badge";
import { Notice } from "@/components/ui/notice";
import { RelativeTime } from "@/components/ui/relative-time";

type Worker = AnswerOf<"get", "/overview">["worker"] | undefined;

export function WorkerBadge({ worker }: { worker: Worker }): ReactNode {
  if (!worker?.alive) return null;
  return (
    <Badge tone="success" icon={Activity}>
      {worker.kind === "cron" ? "Cron is delivering" : "Worker is running"}
    </Badge>
  );
}

export function NoWorkerNotice({ worker }: { worker: Worker }): ReactNode {
  if (worker?.alive !== false) return null;
  return (
    <Notice tone="danger" title="No worker is running">
      Messages are accepted and kept, but none is delivered. Run <code>hookyard worker</code>, or have cron call{" "}
      <code>/api/cron/deliver</code>.
      {worker.seenAt && (
        <>
          {" "}
          One was last seen <RelativeTime time={worker.seenAt} />.
        </>
      )}
    </Notice>
  );
}
