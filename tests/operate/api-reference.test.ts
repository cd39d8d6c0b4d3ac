import { AxeBuilder } from "@axe-core/playwright";
import { expect, onTestFinished, test } from "vitest";
import { launchBrowser } from "../support/browser";
import { startProductForTest } from "../support/product";

test("the API reference shows every operation, with working links, and fetches nothing else", async () => {
  const [product, browser] = await Promise.all([startProductForTest(), launchBrowser()]);
  onTestFinished(() => browser.close());
  const page = await (await browser.newContext()).newPage();
  const [requests, complaints]: string[][] = [[], []];
  page.on("request", (request) => requests.push(request.url()));
  page.on("console", (message) => complaints.push(message.text()));
  await page.goto(`${product.url}/api/docs#postAppAppMsg`);
  expect({ requests, complaints }).toEqual({ requests: [`${product.url}/api/docs`], complaints: [] });

  const { paths } = (await product.api("GET", "/openapi.json")).body;
  const operations = Object.values<object>(paths).flatMap((methods) => Object.values(methods));
  const ids = await page.locator("[id]").evaluateAll((elements) => elements.map(({ id }) => id));
  const links = await page
    .locator("a[href^='#']")
    .evaluateAll((all) => all.map((link) => link.getAttribute("href")?.slice(1)));
  expect(ids).toEqual(expect.arrayContaining([...operations.map(({ operationId }) => operationId), ...links]));

  const send = page.locator("#postAppAppMsg");
  expect(await send.getByRole("row", { name: "payload required" }).innerText()).toContain("byte for byte");
  await page.screenshot({ path: "test-results/api-reference.png" });
  await send.getByRole("link", { name: "Message", exact: true }).click();
  expect(await page.locator("#object-Message").isVisible()).toBe(true);
  expect((await new AxeBuilder({ page }).analyze()).violations).toEqual([]);
});
