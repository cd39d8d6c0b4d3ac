import type { Call } from "./api";
import { EVENTS, schemaOf } from "./events";

/** How an endpoint has fared, for its made-up history. */
export interface Past {
  perHour: number;
  failureShare: number;
  /** For so many hours, every attempt has failed. */
  brokenForHours?: number;
  /** For so many hours, it has had no attempt. */
  quietForHours?: number;
}

interface ShopEndpoint {
  app: string;
  path?: string;
  past: Past;
  fields: Record<string, unknown>;
}

const MERCHANTS = { juniper: "Juniper Teas", tidewater: "Tidewater Outfitters", copperleaf: "Copperleaf Books" };
const QUICK_RETRIES = [5, 20, 300, 3600];
const steady = (perHour: number): Past => ({ perHour, failureShare: 0.002 });

const ENDPOINTS: ShopEndpoint[] = [
  { app: "default", past: steady(20), fields: { inbox: true, eventTypes: ["order.*"] } },
  {
    app: "default",
    path: "/internal/analytics",
    past: steady(260),
    fields: { description: "Analytics pipeline", throttleRate: 600, throttlePeriodSeconds: 60 },
  },
  {
    app: "copperleaf",
    path: "/copperleaf/old-crm",
    past: { ...steady(40), quietForHours: 14 },
    fields: { description: "Old CRM", format: "github", eventTypes: ["order.*"] },
  },
  {
    app: "copperleaf",
    path: "/copperleaf/hooks",
    past: { ...steady(30), brokenForHours: 2 },
    fields: { description: "Storefront cache", eventTypes: ["product.*", "shipment.*"] },
  },
  {
    app: "tidewater",
    path: "/tidewater/books",
    past: steady(180),
    fields: { description: "Accounting", format: "stripe", eventTypes: ["order.paid", "refund.issued"] },
  },
  {
    app: "tidewater",
    path: "/tidewater/warehouse",
    past: { ...steady(110), brokenForHours: 3 },
    fields: { description: "Warehouse", eventTypes: ["order.*", "shipment.*"], retrySchedule: QUICK_RETRIES },
  },
  {
    app: "juniper",
    path: "/juniper/chat",
    past: { ...steady(25), quietForHours: 5 },
    fields: {
      description: "Large orders to chat",
      paused: true,
      eventTypes: ["order.paid"],
      filter: { amount: { $gte: 20_000 } },
    },
  },
  {
    app: "juniper",
    path: "/juniper/tracking",
    past: steady(210),
    fields: { description: "Parcel tracking", sharedSecret: "production", eventTypes: ["shipment.*"] },
  },
  {
    app: "juniper",
    path: "/juniper/erp/orders",
    past: { perHour: 420, failureShare: 0.03 },
    fields: {
      description: "ERP order sync",
      uid: "erp",
      eventTypes: ["order.*", "refund.issued"],
      retrySchedule: QUICK_RETRIES,
      headers: { "X-Tenant": "juniper" },
    },
  },
];

/** Sets up a made-up shop platform, whose merchants are its applications. Returns each endpoint's past by its id. */
export async function openShop(call: Call, receiversUrl: string): Promise<Map<string, Past>> {
  await call("PATCH", "/project", { name: "Marketstall", portalColor: "#0f766e" });
  for (const { name, description, payload } of EVENTS) {
    const example = payload();
    await call("POST", "/event-type", {
      name,
      description,
      schemas: { 1: { ...schemaOf(example), examples: [example] } },
    });
  }
  for (const [uid, name] of Object.entries(MERCHANTS)) await call("POST", "/app", { uid, name });
  await call("POST", "/app/juniper/secret", { name: "production" });
  await call("POST", "/source", {
    slug: "carrier",
    appId: "juniper",
    eventType: "shipment.delivered",
    description: "The carrier's callbacks",
    auth: { type: "bearer" },
  });

  const pasts = new Map<string, Past>();
  for (const { app, path, past, fields } of ENDPOINTS) {
    const { id } = await call("POST", `/app/${app}/endpoint`, { url: path && receiversUrl + path, ...fields });
    pasts.set(id, past);
  }
  await call("POST", "/app/juniper/endpoint/erp/secret/rotate", {});
  return pasts;
}
