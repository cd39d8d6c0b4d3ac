"use client";

import type { ReactNode } from "react";
import { Bar, CartesianGrid, ComposedChart, Line, ResponsiveContainer, Tooltip, XAxis, YAxis } from "recharts";
import type { AnswerOf } from "@/components/api/types";
import { formatCount, formatMilliseconds } from "@/components/ui/quantities";
import type { Range } from "./range";

const CLOCK = { hour: "numeric", minute: "2-digit" } as const;
const DATE = { month: "short", day: "numeric" } as const;
const TICK_TIMES: Record<Range, Intl.DateTimeFormatOptions> = {
  "1h": CLOCK,
  "24h": CLOCK,
  "7d": { weekday: "short", hour: "numeric" },
  "30d": { ...DATE, timeZone: "UTC" },
};
const AXIS = { axisLine: false, tickLine: false, tick: { fill: "var(--color-muted)", fontSize: 11 } };
const BAR = { stackId: "attempts", isAnimationActive: false, maxBarSize: 28 };
const compact = new Intl.NumberFormat("en-US", { notation: "compact" });

interface Props {
  show: "attempts" | "latency";
  series: AnswerOf<"get", "/overview">["series"];
  range: Range;
}

export function SeriesChart({ show, series, range }: Props): ReactNode {
  const counts = show === "attempts";
  const timeAs = (options: Intl.DateTimeFormatOptions, time: unknown): string =>
    new Date(String(time)).toLocaleString(undefined, options);
  return (
    <ResponsiveContainer initialDimension={{ width: 300, height: 160 }}>
      <ComposedChart
        data={series}
        aria-label={counts ? "Attempts over time" : "Response time over time"}
        margin={{ top: 8, right: 4 }}
        barCategoryGap="14%"
      >
        <CartesianGrid vertical={false} stroke="var(--color-line)" />
        <XAxis
          {...AXIS}
          dataKey="time"
          height={22}
          minTickGap={48}
          tickFormatter={(time) => timeAs(TICK_TIMES[range], time)}
        />
        <YAxis
          {...AXIS}
          width={counts ? 38 : 52}
          tickCount={4}
          interval={0}
          allowDecimals={false}
          tickFormatter={(value) => (counts ? compact.format(value) : formatMilliseconds(value).replace(" ", "\u00a0"))}
        />
        <Tooltip
          isAnimationActive={false}
          separator=": "
          cursor={{ stroke: "var(--color-edge)" }}
          contentStyle={{
            background: "var(--color-raised)",
            borderColor: "var(--color-edge)",
            borderRadius: 8,
            fontSize: 12,
            padding: "6px 10px",
          }}
          itemStyle={{ color: "var(--color-muted)", padding: 0 }}
          labelFormatter={(time) => timeAs(range === "30d" ? TICK_TIMES[range] : { ...DATE, ...CLOCK }, time)}
          formatter={(value) => (counts ? formatCount : formatMilliseconds)(Number(value))}
        />
        {counts && <Bar {...BAR} dataKey="succeeded" name="Succeeded" fill="var(--color-chart)" />}
        {counts && <Bar {...BAR} dataKey="failed" name="Failed" fill="var(--color-chart-failed)" />}
        {!counts && (
          <Line
            dataKey="meanMs"
            name="Mean"
            type="monotone"
            isAnimationActive={false}
            stroke="var(--color-chart)"
            strokeWidth={1.75}
            dot={{ r: 1, fill: "var(--color-chart)" }}
          />
        )}
      </ComposedChart>
    </ResponsiveContainer>
  );
}
