"use client";

import { type KeyboardEvent, useRef } from "react";
import { useUrlState } from "@/components/ui/use-url-state";

/** What a row of the log opens. Its button has the id `attempt`, or else `msg`. */
export interface RowTarget {
  msg: string;
  attempt: string;
}

export interface OpenRow extends RowTarget {
  show(row: RowTarget): void;
  showAttempt(attempt: string): void;
  step(by: number): void;
  close(): void;
  /** Puts the keyboard on the row that was open last. */
  focusRow(): void;
}

const STEPS: Record<string, number> = { ArrowUp: -1, k: -1, ArrowDown: 1, j: 1 };

/** -1 or 1 for a key that steps through the log, which it then claims. Otherwise 0. */
export function stepOf(event: KeyboardEvent): number {
  const hasOwnUse = (event.target as Element).closest("pre, [role=menu], [aria-haspopup], [role=alertdialog]") !== null;
  const step = hasOwnUse || event.altKey || event.ctrlKey || event.metaKey ? undefined : STEPS[event.key];
  if (step) event.preventDefault();
  return step ?? 0;
}

/** Moves the keyboard's focus from row to row of a table. */
export function stepFocus(event: KeyboardEvent<HTMLElement>): void {
  const row = (event.target as Element).closest("tbody tr");
  const step = row ? stepOf(event) : 0;
  if (step === 0) return;
  const next = step > 0 ? row?.nextElementSibling : row?.previousElementSibling;
  next?.querySelector<HTMLElement>("[data-row-link]")?.focus();
}

export function useIsRowOpen(): boolean {
  return useUrlState(["msg"])[0].msg !== "";
}

/** The message in the drawer. It is kept in the address, so the drawer has a link of its own. */
export function useOpenRow(rows: readonly RowTarget[]): OpenRow {
  const [open, setUrl] = useUrlState(["msg", "attempt"]);
  // The timeline can show other attempts than the row's own, and stepping goes on from the row.
  const lastRow = useRef<RowTarget>(undefined);

  function show(row: RowTarget): void {
    lastRow.current = row;
    setUrl(row);
  }

  function step(by: number): void {
    if (by === 0) return;
    const from = lastRow.current ?? open;
    const index = rows.findIndex(
      (row) => row.msg === from.msg && (!row.attempt || !from.attempt || row.attempt === from.attempt),
    );
    const row = rows[index + by];
    if (row) show(row);
  }

  return {
    ...open,
    show,
    step,
    showAttempt: (attempt) => setUrl({ attempt }),
    close: () => setUrl({ msg: "", attempt: "" }),
    focusRow: () => lastRow.current && document.getElementById(lastRow.current.attempt || lastRow.current.msg)?.focus(),
  };
}
