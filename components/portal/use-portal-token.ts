"use client";

import { useEffect, useState } from "react";

/** Lets a reload keep the portal open. A browser that blocks storage in frames throws, and the portal does without. */
function remember(storageKey: string, token: string | null): string | null {
  try {
    if (token) sessionStorage.setItem(storageKey, token);
    return sessionStorage.getItem(storageKey);
  } catch {
    return token;
  }
}

/** The token of the link's `#key=`: undefined until it has been looked for, and null if there is none. */
export function usePortalToken(projectId: string): string | null | undefined {
  const [link, setLink] = useState<{ token: string | null }>();

  useEffect(() => {
    const inAddress = (): string | null => new URLSearchParams(window.location.hash.slice(1)).get("key");
    const read = (): void => setLink({ token: remember(`hookyard-portal:${projectId}`, inAddress()) });
    // A host page that gives its frame a new link changes only the fragment, which loads nothing.
    const readNewLink = (): void => void (inAddress() && read());
    read();
    window.addEventListener("hashchange", readNewLink);
    return () => window.removeEventListener("hashchange", readNewLink);
  }, [projectId]);

  // Out of the address bar, the token is not passed on with a link or a screenshot.
  useEffect(() => {
    const { hash, pathname, search } = window.location;
    if (link && hash.includes("key=")) window.history.replaceState(null, "", pathname + search);
  }, [link]);

  return link?.token;
}
