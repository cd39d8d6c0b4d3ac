"use client";

import { type ReactNode, useSyncExternalStore } from "react";
import { formatDuration } from "./quantities";

const listeners = new Set<() => void>();
let ticker: ReturnType<typeof setInterval> | undefined;

// One timer for every time on the page. Each renders again only when its own words change.
function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  ticker ??= setInterval(() => {
    for (const notify of listeners) notify();
  }, 1000);
  return () => {
    listeners.delete(listener);
    if (listeners.size > 0) return;
    clearInterval(ticker);
    ticker = undefined;
  };
}

function useTimeWords(time: string, describe: (secondsAhead: number) => string): string {
  const read = (): string => describe(Math.floor(Date.parse(time) / 1000) - Math.floor(Date.now() / 1000));
  return useSyncExternalStore(subscribe, read, () => "");
}

function describeDistance(secondsAhead: number): string {
  if (secondsAhead > 1) return `in ${formatDuration(secondsAhead, secondsAhead < 3600 ? 1 : 2)}`;
  return secondsAhead > -5 ? "just now" : `${formatDuration(-secondsAhead, 1)} ago`;
}

const localTime = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "long" });

function Time({ time, children }: { time: string; children: string }): ReactNode {
  const date = new Date(time);
  const utc = `${date.toISOString().slice(0, -1).replace("T", " ")} UTC`;
  return (
    <time
      dateTime={time}
      title={`${localTime.format(date)}\n${utc}`}
      className="relative whitespace-nowrap tabular-nums"
      suppressHydrationWarning
    >
      {children}
    </time>
  );
}

/** "5 min ago" or "in 2 h", with the local time and UTC on hover. */
export function RelativeTime({ time }: { time: string }): ReactNode {
  return <Time time={time}>{useTimeWords(time, describeDistance)}</Time>;
}

export function Countdown({ to }: { to: string }): ReactNode {
  return <Time time={to}>{useTimeWords(to, (seconds) => formatDuration(seconds, 3))}</Time>;
}
