"use client";

import type { ReactNode } from "react";
import { Input } from "./input";

function toLocalText(time: string): string {
  const date = new Date(time);
  if (Number.isNaN(date.getTime())) return "";
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

interface Props {
  /** An ISO 8601 time, or "". It is shown and typed in the browser's zone. */
  value: string;
  onValue: (time: string) => void;
  required?: boolean;
  "aria-label"?: string;
}

export function DateTimeInput({ value, onValue, ...props }: Props): ReactNode {
  return (
    // Uncontrolled: a half-typed date has no value, and writing that back would wipe it.
    <Input
      type="datetime-local"
      max="9999-12-31T00:00"
      defaultValue={toLocalText(value)}
      onValue={(text) => onValue(text && new Date(text).toISOString())}
      {...props}
    />
  );
}
