"use client";

import { type ReactNode, useState } from "react";
import { useApiQuery } from "@/components/api/hooks";
import type { ItemOf } from "@/components/api/types";
import type { Endpoint } from "@/components/endpoints/endpoint";
import { Badge } from "@/components/ui/badge";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { plural } from "@/components/ui/quantities";
import { RelativeTime } from "@/components/ui/relative-time";
import { Loaded } from "@/components/ui/states";
import { RECOVERIES, RecoveryDialog, type Task } from "./recovery-dialog";

const RUNNING_REFRESH_MS = 700;
const rangeFormat = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

export function RecoveryTab({ endpoint }: { endpoint: Endpoint }): ReactNode {
  const [starting, setStarting] = useState<Task>();
  const week = useApiQuery("/overview", { query: { endpoint_id: endpoint.id, range: "7d" } }).data;
  const tasks = useApiQuery(
    "/background-task",
    { query: { endpoint_id: endpoint.id, limit: 20 } },
    { refreshMs: (page) => page?.data.some(({ status }) => status === "running") === true && RUNNING_REFRESH_MS },
  );
  return (
    <div className="space-y-5">
      <Card
        flush
        title="Send again"
        description={
          week &&
          `In the last 7 days, ${plural(week.total.failed, "attempt")} failed. ${plural(week.backlog.due + week.backlog.scheduled, "delivery is", "deliveries are")} waiting.`
        }
      >
        <ul className="divide-y">
          {Object.entries(RECOVERIES).map(([task, { title, description }]) => (
            <li key={task} className="flex flex-wrap items-center justify-between gap-x-6 gap-y-2 px-4 py-3">
              <p className="flex-1 basis-64">{description}</p>
              <Button className="w-36" disabled={endpoint.disabled} onClick={() => setStarting(task as Task)}>
                {title}
              </Button>
            </li>
          ))}
        </ul>
      </Card>
      <Card flush title="Tasks">
        <Loaded query={tasks}>
          {({ data }) => (
            <ul className="divide-y">
              {data.map((task) => (
                <TaskRow key={task.id} task={task} />
              ))}
              {data.length === 0 && (
                <li className="p-4 text-muted">None yet. A task runs in the background, so you can leave this page.</li>
              )}
            </ul>
          )}
        </Loaded>
      </Card>
      {starting && <RecoveryDialog endpoint={endpoint} task={starting} onClose={() => setStarting(undefined)} />}
    </div>
  );
}

function TaskRow({ task: { task, status, data, createdAt } }: { task: ItemOf<"/background-task"> }): ReactNode {
  const percent = Math.floor(data.progress * 100);
  return (
    <li className="flex flex-wrap items-center gap-x-4 gap-y-2 px-4 py-3">
      <div className="flex-1 basis-64">
        <p className="font-medium">{RECOVERIES[task].title}</p>
        <p className="text-xs text-muted">
          {rangeFormat.formatRange(new Date(data.since), new Date(data.until))} · started{" "}
          <RelativeTime time={createdAt} />
        </p>
        {data.error && <p className="text-xs text-danger">{data.error}</p>}
      </div>
      <span className="tabular-nums">{plural(data.queued, "message")} queued</span>
      {status === "running" ? (
        <div
          role="progressbar"
          aria-label="Progress"
          aria-valuenow={percent}
          className="flex items-center gap-2 text-xs text-muted"
        >
          <div className="h-1.5 w-24 overflow-hidden rounded-full bg-line">
            <div className="h-full bg-accent transition-[width]" style={{ width: `${percent}%` }} />
          </div>
          {percent}%
        </div>
      ) : (
        <Badge tone={status === "failed" ? "danger" : "success"}>{status === "failed" ? "Failed" : "Finished"}</Badge>
      )}
    </li>
  );
}
