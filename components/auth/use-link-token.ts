"use client";

import { useSyncExternalStore } from "react";

function subscribe(listener: () => void): () => void {
  window.addEventListener("hashchange", listener);
  return () => window.removeEventListener("hashchange", listener);
}

/** The token in the address's fragment, which no server or proxy sees. Undefined until the page runs, "" for none. */
export function useLinkToken(): string | undefined {
  const read = (): string => new URLSearchParams(window.location.hash.slice(1)).get("token") ?? "";
  return useSyncExternalStore(subscribe, read, () => undefined);
}
