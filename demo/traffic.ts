import { randomUUID } from "node:crypto";
import { setTimeout as delay } from "node:timers/promises";
import type { Call } from "./api";
import { EVENTS, pick } from "./events";

const LOTS = EVENTS.flatMap((event) => Array.from({ length: event.weight }, () => event));

export async function sendTraffic(call: Call, { count, pauseMs }: { count: number; pauseMs: number }): Promise<void> {
  for (let sent = 0; sent < count; sent++) {
    const { name, payload } = pick(LOTS);
    const app = pick(["juniper", "juniper", "juniper", "tidewater", "tidewater", "copperleaf", "default"]);
    await call("POST", `/app/${app}/msg`, {
      eventType: name,
      eventId: `evt_${randomUUID().slice(-12)}`,
      payload: payload(),
    });
    await delay(pauseMs * (0.5 + Math.random()));
  }
}
