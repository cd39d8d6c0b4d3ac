import type { Page } from "playwright-core";
import { dashboard } from "@/scripts/setup/dashboard.js";
import { runStep } from "@/scripts/setup/step.js";
import { launchBrowser } from "@/tests/support/browser";
import { signIn } from "@/tests/support/pages";
import { hookyardDatabase, serveHookyard } from "../lab/contenders";
import type { Figures, Trial } from "../lab/lab";
import { noBacklog } from "./accept";

/** Kilobytes of compressed JavaScript that a browser with an empty cache loads for each page in the navigation. */
export const pages: Trial = async (lab, defer) => {
  await runStep(dashboard);
  const database = await hookyardDatabase(lab, noBacklog(lab), defer);
  const { url } = await serveHookyard(lab, { DATABASE_URL: database.url }, defer);
  const browser = await launchBrowser();
  defer(() => browser.close());
  const page = await browser.newPage();
  // Routing also turns the cache off. A prefetch would load other pages' scripts.
  await page.route("**", (route) =>
    route.request().headers()["next-router-prefetch"] ? route.abort() : route.continue(),
  );

  const figures: Figures = { "Sign in": await weigh(page, `${url}/sign-in`) };
  await signIn(page, url);
  const links = page.getByRole("navigation").first().getByRole("link");
  await links.first().waitFor();
  const targets = await links.evaluateAll((all: HTMLAnchorElement[]) =>
    all.map((a) => [a.textContent, a.href] as const),
  );
  for (const [name, href] of targets) figures[name.trim()] = await weigh(page, href);
  return figures;
};

async function weigh(page: Page, url: string): Promise<number> {
  await page.goto(url, { waitUntil: "networkidle" });
  const bytes = await page.evaluate(() =>
    (performance.getEntriesByType("resource") as PerformanceResourceTiming[])
      .filter(({ name }) => new URL(name).pathname.endsWith(".js"))
      .reduce((sum, { encodedBodySize }) => sum + encodedBodySize, 0),
  );
  return bytes / 1000;
}
