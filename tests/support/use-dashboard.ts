import type { Browser } from "playwright-core";
import { afterAll, beforeAll } from "vitest";
import { launchBrowser } from "./browser";
import { type Product, startProduct } from "./product";

/** The built product and a browser, for all the tests of a file. */
export function useDashboard(options?: Parameters<typeof startProduct>[0]) {
  const shared = {} as { product: Product; browser: Browser };
  beforeAll(async () => {
    [shared.product, shared.browser] = await Promise.all([startProduct(options), launchBrowser()]);
  });
  afterAll(async () => {
    await shared.browser?.close();
    await shared.product?.stop();
  });
  return shared;
}
