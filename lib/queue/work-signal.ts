import { perServices } from "@/lib/db/per-services";
import type { Services } from "@/lib/runtime/services";

export const WORK_CHANNEL = "hookyard_work";
// A notification holds under 8,000 bytes. Polling finds the endpoints that do not fit.
const MAX_ANNOUNCED = 200;

type Listener = (endpointIds: Iterable<string>) => void;

const listeners = perServices(() => new Set<Listener>());

export function onWork(services: Services, listener: Listener): () => void {
  listeners(services).add(listener);
  return () => listeners(services).delete(listener);
}

/** Tells this process's worker, if it has one, that endpoints have ready work. Only a hint. */
export function signalWork(services: Services, endpointIds: Iterable<string>): void {
  for (const listener of listeners(services)) listener(endpointIds);
}

export function hasLocalWorker(services: Services): boolean {
  return listeners(services).size > 0;
}

/** The same hint as the text of a NOTIFY, for workers in other processes. */
export function announcement(endpointIds: Iterable<string>): string | null {
  return [...endpointIds].slice(0, MAX_ANNOUNCED).join(",") || null;
}
