export type Customer = { uid: string; ordered: boolean };

const UNORDERED_CUSTOMERS = 40;
const ORDERED_CUSTOMERS = 10;
// An ordered endpoint takes one message at a time and waits out every retry, so it gets few.
const ORDERED_EVERY = 50;

export const CUSTOMERS: Customer[] = [
  ...Array.from({ length: UNORDERED_CUSTOMERS }, (_, n) => ({ uid: `unordered-${n}`, ordered: false })),
  ...Array.from({ length: ORDERED_CUSTOMERS }, (_, n) => ({ uid: `ordered-${n}`, ordered: true })),
];

export function customerOf(n: number): Customer {
  return n % ORDERED_EVERY === 0
    ? { uid: `ordered-${(n / ORDERED_EVERY) % ORDERED_CUSTOMERS}`, ordered: true }
    : { uid: `unordered-${n % UNORDERED_CUSTOMERS}`, ordered: false };
}

/** For a message to an ordered endpoint, the one before it there. Below 0 for the first. */
export function predecessorOf(n: number): number {
  return n - ORDERED_EVERY * ORDERED_CUSTOMERS;
}

export function payloadOf(n: number): string {
  return `{"n":${n},"total":12345678901234567890,"text":"ü ${"x".repeat(n % 500)}"}`;
}
