export const pick = <Item>(items: readonly Item[]): Item => items[Math.floor(Math.random() * items.length)] as Item;
const between = (low: number, high: number): number => low + Math.floor(Math.random() * (high - low + 1));

const item = () => ({ sku: pick(["MUG-SLATE", "TEA-SENCHA-100", "KETTLE-1L", "CUP-SET-4"]), quantity: between(1, 4) });
const money = () => ({ amount: between(12, 240) * 100 - 10, currency: pick(["EUR", "EUR", "USD"]) });
const orderId = () => `ord_${between(48_000, 48_999)}`;
const order = (status: string) => () => ({ id: orderId(), status, ...money(), items: [item()] });
const shipment = () => ({ order: orderId(), carrier: pick(["road", "air"]), tracking: `TRK${between(1e8, 1e9 - 1)}` });

interface ShopEvent {
  name: string;
  description: string;
  /** How often it happens, against the others. */
  weight: number;
  payload(): object;
}

export const EVENTS: ShopEvent[] = [
  { name: "order.created", weight: 6, description: "A customer placed an order.", payload: order("open") },
  { name: "order.paid", weight: 5, description: "The payment for an order went through.", payload: order("paid") },
  {
    name: "order.canceled",
    weight: 1,
    description: "An order was canceled before it shipped.",
    payload: order("canceled"),
  },
  {
    name: "refund.issued",
    weight: 1,
    description: "Money went back to a customer.",
    payload: () => ({ order: orderId(), ...money() }),
  },
  { name: "shipment.dispatched", weight: 3, description: "A parcel left the warehouse.", payload: shipment },
  { name: "shipment.delivered", weight: 3, description: "The carrier handed a parcel over.", payload: shipment },
  { name: "product.stock.low", weight: 1, description: "Fewer than five of a product are left.", payload: item },
  {
    name: "product.updated",
    weight: 2,
    description: "A product's price changed.",
    payload: () => ({ sku: item().sku, ...money() }),
  },
];

/** The JSON Schema that describes `value`. */
export function schemaOf(value: unknown): object {
  if (Array.isArray(value)) return { type: "array", items: schemaOf(value[0]) };
  if (typeof value !== "object" || value === null) return { type: typeof value === "number" ? "integer" : "string" };
  const properties = Object.entries(value).map(([name, child]) => [name, schemaOf(child)]);
  return { type: "object", required: Object.keys(value), properties: Object.fromEntries(properties) };
}
