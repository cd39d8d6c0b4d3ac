"use client";

import clsx from "clsx";
import { Search } from "lucide-react";
import { type ReactNode, useEffect, useRef, useState } from "react";
import { Input } from "./input";

// Longer than the gap between two keys, shorter than a pause that feels like waiting.
const TYPING_PAUSE_MS = 250;

interface Props {
  label: string;
  value: string;
  /** Gets the trimmed text, once typing pauses. */
  onValue: (value: string) => void;
  className?: string;
}

export function SearchInput({ label, value, onValue, className }: Props): ReactNode {
  const [draft, setDraft] = useState(value);
  const timer = useRef<number>(undefined);
  useEffect(() => setDraft((typed) => (typed.trim() === value ? typed : value)), [value]);
  useEffect(() => () => clearTimeout(timer.current), []);

  function type(text: string): void {
    setDraft(text);
    clearTimeout(timer.current);
    timer.current = window.setTimeout(() => onValue(text.trim()), TYPING_PAUSE_MS);
  }

  // A change of address that came after a click on a link would call that link off.
  function finishTyping(): void {
    clearTimeout(timer.current);
    if (draft.trim() !== value) onValue(draft.trim());
  }

  return (
    <div className={clsx("relative", className)}>
      <Search className="pointer-events-none absolute top-2.25 left-2.5 size-3.5 text-muted" />
      <Input
        type="search"
        aria-label={label}
        placeholder={label}
        className="pl-8"
        value={draft}
        onValue={type}
        onBlur={finishTyping}
        // Inside a form, Enter would submit it.
        onKeyDown={(event) => event.key === "Enter" && event.preventDefault()}
      />
    </div>
  );
}
