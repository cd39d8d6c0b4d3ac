import type { Product } from "./product";

/** Every endpoint made here signs with this, so that a receiver needs to know only one. */
export const SIGNING_SECRET = `whsec_${btoa("a secret for test receivers")}`;

/** An application with one endpoint. Both have the uid `uid`. */
export async function createCustomer(
  product: Product,
  uid: string,
  endpoint: { url: string; [field: string]: unknown },
) {
  await call(product, "POST", "/app", { name: uid, uid });
  await call(product, "POST", `/app/${uid}/endpoint`, { uid, secret: SIGNING_SECRET, ...endpoint });
}

/** The body of a 2xx answer. Any other throws. */
export async function call(product: Product, ...request: Parameters<Product["api"]>) {
  const { status, body } = await product.api(...request);
  if (status >= 300) throw new Error(`${request[0]} ${request[1]} answered ${status}: ${JSON.stringify(body)}`);
  return body;
}
