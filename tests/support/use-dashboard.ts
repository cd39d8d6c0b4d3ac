import type { Browser } from "playwright-core";
import { afterAll, beforeAll } from "vitest";
import { launchBrowser } from "./browser";
import { useProduct } from "./use-product";

/** The built product and a browser, for all the tests of a file. */
export function useDashboard(options?: Parameters<typeof useProduct>[0]) {
  const shared = { ...useProduct(options), browser: undefined as Browser };
  beforeAll(async () => {
    shared.browser = await launchBrowser();
  });
  afterAll(() => shared.browser?.close());
  return shared;
}
