import path from "node:path";
import type { Page } from "playwright-core";
import { freePort } from "@/lib/db/embedded/free-port";
import { launchBrowser } from "@/tests/support/browser";
import { runScript, withCleanup } from "@/tests/support/cleanup";
import { ROOT } from "@/tests/support/process";
import { startDemo } from "./start-demo";
import { sendTraffic } from "./traffic";

async function take(page: Page, name: string, waitFor: string): Promise<void> {
  await page.locator(waitFor).first().waitFor();
  await page.waitForFunction(() => !document.querySelector("[aria-busy=true]"));
  await page.mouse.move(0, 0);
  await page.screenshot({ path: path.join(ROOT, "docs/images", `${name}.png`) });
  console.log(`docs/images/${name}.png`);
}

await runScript(() =>
  withCleanup(async (defer) => {
    const demo = await startDemo(await freePort(), defer);
    // Long enough for retries to fill a timeline.
    await sendTraffic(demo.call, { count: 30, pauseMs: 1000 });
    const browser = await launchBrowser();
    defer(() => browser.close());
    const page = await browser.newPage({
      viewport: { width: 1360, height: 820 },
      reducedMotion: "reduce",
      locale: "en-GB",
    });

    await page.goto(demo.url);
    await page.getByLabel("Email").fill(demo.owner.email);
    await page.getByLabel("Password").fill(demo.owner.password);
    await page.keyboard.press("Enter");
    await page.getByText("redirects").waitFor();
    await take(page, "overview", ".recharts-line-curve");
    const project = page.url();

    const { id } = await demo.call("GET", "/app/juniper/endpoint/erp");
    const failures = await demo.call<{ data: { msgId: string; id: string; attemptNumber: number }[] }>(
      "GET",
      `/attempt?status=2&endpoint_id=${id}`,
    );
    const [worst] = failures.data.sort((a, b) => b.attemptNumber - a.attemptNumber);
    await page.goto(`${project}/log?msg=${worst?.msgId}&attempt=${worst?.id}`);
    await take(page, "log", "text=Copy as curl");

    await page.emulateMedia({ colorScheme: "dark" });
    await page.goto(`${project}/endpoints/juniper/erp?tab=signing`);
    await take(page, "endpoint", "pre");

    await page.emulateMedia({ colorScheme: "light" });
    await page.setViewportSize({ width: 1100, height: 620 });
    await page.goto(demo.portalUrl);
    await take(page, "portal", "text=ERP order sync");
  }),
);
