"use client";

import { useSearchParams } from "next/navigation";

type Changes<Name extends string> = Partial<Record<Name, string>>;

function changeUrl(changes: Changes<string>): void {
  const url = new URL(window.location.href);
  for (const [name, value] of Object.entries(changes)) {
    if (value) url.searchParams.set(name, value);
    else url.searchParams.delete(name);
  }
  // Next.js follows the history API, and asks the server for nothing.
  window.history.replaceState(null, "", url);
}

/** State that lives in the address, so that a link or a reload shows the same. An absent value is "". */
export function useUrlState<Name extends string>(
  names: readonly Name[],
): [Record<Name, string>, (changes: Changes<Name>) => void] {
  const search = useSearchParams();
  const values = Object.fromEntries(names.map((name) => [name, search.get(name) ?? ""]));
  return [values as Record<Name, string>, changeUrl];
}
