import type { Endpoint } from "@/lib/db/generated/client";
import { newId } from "@/lib/db/ids";
import { type Filter, payloadMatcher } from "@/lib/endpoints/filter";
import { eventMatcher } from "@/lib/event-types/patterns";
import type { RawJson } from "@/lib/http/raw-json";

export const UNROUTED_REASONS = ["no-subscriber", "filtered-out", "endpoint-disabled"] as const;
export type UnroutedReason = (typeof UNROUTED_REASONS)[number];

/** A message before it has an id and endpoints. */
export interface Draft {
  eventType: string;
  payload: RawJson;
  eventId?: string | null;
  channels?: string[] | null;
  tags?: string[] | null;
  deliverAt?: Date | null;
  sharedSecret?: string | null;
  /** Sends it to these endpoints, whatever they chose. */
  endpointIds?: string[];
  kind?: "test";
  targetEncrypted?: string;
}

export interface RoutedMessage {
  id: string;
  draft: Draft;
  endpointIds: string[];
  unroutedReason: UnroutedReason | null;
}

/** What fan-out needs of an endpoint, compiled. */
export interface EndpointRoute {
  id: string;
  disabled: boolean;
  channels: string[];
  takesType(eventType: string): boolean;
  takesPayload: ((payload: unknown) => boolean) | null;
}

export function toRoute({
  id,
  disabled,
  channels,
  eventTypes,
  filter,
}: Pick<Endpoint, "id" | "disabled" | "channels" | "eventTypes" | "filter">): EndpointRoute {
  const takesPayload = filter === null ? null : payloadMatcher(filter as Filter);
  return { id, disabled, channels, takesType: eventMatcher(eventTypes), takesPayload };
}

/** An endpoint with no channels hears every channel, and messages that have none. */
export function subscribes(
  route: EndpointRoute,
  { eventType, channels }: Pick<Draft, "eventType" | "channels">,
): boolean {
  return (
    route.takesType(eventType) &&
    (route.channels.length === 0 || route.channels.some((name) => channels?.includes(name)))
  );
}

export function routeMessage(routes: EndpointRoute[], draft: Draft): RoutedMessage {
  const id = newId("msg");
  if (draft.endpointIds) return { id, draft, endpointIds: draft.endpointIds, unroutedReason: null };

  const subscribed = routes.filter((route) => subscribes(route, draft));
  const matching = subscribed.filter(({ takesPayload }) => takesPayload?.(draft.payload.value) ?? true);
  const endpointIds = matching.filter(({ disabled }) => !disabled).map((route) => route.id);
  if (endpointIds.length > 0) return { id, draft, endpointIds, unroutedReason: null };
  if (matching.length > 0) return { id, draft, endpointIds, unroutedReason: "endpoint-disabled" };
  return { id, draft, endpointIds, unroutedReason: subscribed.length > 0 ? "filtered-out" : "no-subscriber" };
}
