"use client";

import { useMemo } from "react";
import type { QueryOf } from "@/components/api/types";
import { rangeStart } from "@/components/charts/range";
import { useUrlState } from "@/components/ui/use-url-state";

const NAMES = [
  "search",
  "status",
  "code",
  "type",
  "app",
  "endpoint",
  "channel",
  "tag",
  "range",
  "after",
  "before",
] as const;
const STATUSES: Record<string, number> = { succeeded: 0, failed: 2 };

type Values = Record<(typeof NAMES)[number], string>;

export interface LogFilters {
  values: Values;
  set(changes: Partial<Values>): void;
  /** Absent while no filter is set. */
  clear?: () => void;
  messageQuery: Pick<QueryOf<"get", "/msg">, "search" | "event_types" | "app" | "channel" | "tag" | "after" | "before">;
  attemptQuery: QueryOf<"get", "/attempt">;
}

/** "404" is one code, "4xx" a class, and "none" an attempt that got no answer. */
function codeQuery(code: string): QueryOf<"get", "/attempt"> {
  if (code === "none") return { status_code_class: 0 };
  return /^\dxx$/.test(code) ? { status_code_class: code.replace("xx", "00") } : { status_code: code };
}

export function useLogFilters(): LogFilters {
  const [values, set] = useUrlState(NAMES);
  const { search, status, code, type, app, endpoint, channel, tag, range, after, before } = values;
  // Fixed when the range is chosen, or each render would ask for a new list.
  const start = useMemo(() => rangeStart(range), [range]);
  const messageQuery = { search, event_types: type, app, channel, tag, after: start ?? after, before };
  const none = Object.fromEntries(NAMES.map((name) => [name, ""]));
  return {
    values,
    set,
    clear: Object.values(values).some(Boolean) ? () => set(none) : undefined,
    messageQuery,
    attemptQuery: { ...messageQuery, ...codeQuery(code), status: STATUSES[status], endpoint_id: endpoint },
  };
}
