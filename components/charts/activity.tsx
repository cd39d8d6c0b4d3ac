"use client";

import dynamic from "next/dynamic";
import Link from "next/link";
import type { ReactNode } from "react";
import type { AnswerOf } from "@/components/api/types";
import { Card } from "@/components/ui/card";
import { formatCount, formatMilliseconds, formatShare } from "@/components/ui/quantities";
import type { Range } from "./range";

const SeriesChart = dynamic(async () => (await import("./series-chart")).SeriesChart, { ssr: false });

export const ACTIVITY_REFRESH_MS = 5000;

interface Props {
  overview: AnswerOf<"get", "/overview">;
  range: Range;
  failuresHref: string;
  chartHeight: string;
}

export function Activity({ overview: { series, total, backlog }, range, failuresHref, chartHeight }: Props): ReactNode {
  const attempts = total.succeeded + total.failed;
  const chart = (show: "attempts" | "latency"): ReactNode => (
    <div className={`mt-2 ${chartHeight}`}>
      {attempts > 0 ? (
        <SeriesChart show={show} series={series} range={range} />
      ) : (
        <p className="grid h-full place-items-center rounded-md bg-canvas text-muted">No attempts in this time</p>
      )}
    </div>
  );
  return (
    <Card flush>
      <dl className="grid grid-cols-2 gap-px border-b bg-line md:grid-cols-4">
        <Figure label="Delivered" value={formatCount(total.succeeded)}>
          {attempts > 0 && `${formatShare(total.succeeded, attempts)} of attempts`}
        </Figure>
        <Figure label="Failed attempts" value={formatCount(total.failed)}>
          {total.failed > 0 && (
            <Link href={failuresHref} className="link">
              See why
            </Link>
          )}
        </Figure>
        <Figure label="Mean response time" value={total.meanMs === null ? "–" : formatMilliseconds(total.meanMs)}>
          {total.maxMs !== null && `Slowest ${formatMilliseconds(total.maxMs)}`}
        </Figure>
        <Figure label="Backlog now" value={formatCount(backlog.due + backlog.scheduled) + (backlog.capped ? "+" : "")}>
          {`${formatCount(backlog.due)} due, ${formatCount(backlog.scheduled)} for later`}
        </Figure>
      </dl>
      <div className="grid grid-cols-1 gap-px bg-line md:grid-cols-2">
        <div className="bg-surface p-4">
          <div className="flex items-center gap-3 text-xs text-muted">
            <h2 className="flex-1 text-sm font-medium text-ink">Attempts</h2>
            <span className="flex items-center gap-1.5">
              <span className="size-2 rounded-xs bg-chart" /> Succeeded
            </span>
            <span className="flex items-center gap-1.5">
              <span className="size-2 rounded-xs bg-chart-failed" /> Failed
            </span>
          </div>
          {chart("attempts")}
        </div>
        <div className="bg-surface p-4">
          <h2 className="font-medium">Response time</h2>
          {chart("latency")}
        </div>
      </div>
    </Card>
  );
}

function Figure({ label, value, children }: { label: string; value: string; children: ReactNode }): ReactNode {
  return (
    <div className="bg-surface px-4 py-3">
      <dt className="text-muted">{label}</dt>
      <dd className="text-2xl/9 font-semibold tracking-tight tabular-nums">{value}</dd>
      <dd className="min-h-4 text-xs text-muted">{children}</dd>
    </div>
  );
}
