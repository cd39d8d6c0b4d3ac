import type { EventType } from "./event-type-detail";

/** Oldest first. The last is the one that validates payloads and gives the example. */
export function versionsOf(type: EventType | undefined): string[] {
  return Object.keys(type?.schemas ?? {}).sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
}

/** A version's name that sorts after `version`: 3 after 2, v10 after v9. */
export function versionAfter(version: string): string {
  return /\d$/.test(version) ? version.replace(/\d+$/, (number) => String(Number(number) + 1)) : `${version}2`;
}
