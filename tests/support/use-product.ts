import { randomBytes } from "node:crypto";
import { afterAll, beforeAll } from "vitest";
import { apiClient } from "./hookyard";
import { API_KEY, type Product, startProduct } from "./product";

/** The built product for a whole file. Tests stay apart by each taking `newApp()`. */
export function useProduct(options: Parameters<typeof startProduct>[0] = {}) {
  const product = {} as Product;
  const api = {} as ReturnType<typeof apiClient>;
  beforeAll(async () => {
    Object.assign(product, await startProduct(options));
    Object.assign(api, apiClient(product.url, { authorization: `Bearer ${API_KEY}` }));
  });
  afterAll(async () => void (await product.stop()));

  async function newApp() {
    const uid = `app-${randomBytes(4).toString("hex")}`;
    await api.ok("POST", "/app", { name: uid, uid });
    return uid;
  }

  return { product, api, newApp };
}
