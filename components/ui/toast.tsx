"use client";

import { CircleAlert, CircleCheck } from "lucide-react";
import { type ReactNode, useSyncExternalStore } from "react";

// An error takes longer to read than "Saved".
const SHOWN_MS = { success: 3500, danger: 9000 };

let current: { text: string; tone: keyof typeof SHOWN_MS } | undefined;
let timer: ReturnType<typeof setTimeout> | undefined;
const listeners = new Set<() => void>();

function show(next: typeof current): void {
  current = next;
  for (const listener of listeners) listener();
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export function toast(text: string, tone: keyof typeof SHOWN_MS = "success"): void {
  clearTimeout(timer);
  show({ text, tone });
  timer = setTimeout(() => show(undefined), SHOWN_MS[tone]);
}

export function Toaster(): ReactNode {
  const shown = useSyncExternalStore(
    subscribe,
    () => current,
    () => undefined,
  );
  return (
    <div aria-live="polite" className="pointer-events-none fixed inset-x-4 bottom-5 z-60 flex justify-center">
      {shown && (
        <p className="flex max-w-lg animate-fade gap-2 rounded-lg border border-edge bg-raised px-3.5 py-2.5 font-medium shadow-lg wrap-anywhere">
          {shown.tone === "success" ? (
            <CircleCheck className="mt-0.5 text-success" />
          ) : (
            <CircleAlert className="mt-0.5 text-danger" />
          )}
          {shown.text}
        </p>
      )}
    </div>
  );
}
