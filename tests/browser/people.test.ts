import http from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { addMember, signedInVisitor } from "../access/visitor";
import { listen } from "../support/listen";
import { expectSoundPage, openPage, press, readClipboard, signIn } from "../support/pages";
import { OWNER } from "../support/product";
import { useDashboard } from "../support/use-dashboard";

const shared = useDashboard();

/** Passes requests on under its upstream's host name and with no forwarding headers, as nginx does by default. */
async function startBareProxy(upstream: string) {
  const proxy = await listen(
    http.createServer((request, response) => {
      const headers = { ...request.headers, host: new URL(upstream).host };
      const forwarded = http.request(upstream + request.url, { method: request.method, headers }, (answer) => {
        answer.pipe(response.writeHead(answer.statusCode ?? 502, answer.headers));
      });
      request.pipe(forwarded.on("error", () => response.destroy()));
    }),
  );
  onTestFinished(proxy.close);
  return `http://127.0.0.1:${proxy.port}`;
}

test.each([
  ["as localhost", async (url: string) => url.replace("127.0.0.1", "localhost")],
  ["behind a proxy on another port", startBareProxy],
])("opened %s, signing in returns to the page that was asked for, at that address", async (_, reach) => {
  const { product, browser } = shared;
  const origin = await reach(product.url);
  const wanted = `${origin}/p/${(await product.api("GET", "/project")).body.id}/account`;
  const page = await openPage(browser);
  await page.goto(wanted);
  await page.getByLabel("Email").fill("Owner@Example.com ");
  await page.getByLabel("Password").fill(OWNER.password);
  await page.keyboard.press("Enter");
  await page.waitForURL(wanted);

  await press(page, "Save name");
  await page.getByText("Name saved").waitFor();
  await page.getByRole("button", { name: /^Account/ }).click();
  await press(page, "Sign out", "menuitem");
  await page.waitForURL(`${origin}/sign-in`);
});

test("an invited viewer's day: joins, reads, can change nothing, and is removed", { timeout: 120_000 }, async () => {
  const { product, browser } = shared;
  await product.api("POST", "/app/default/endpoint", { inbox: true, description: "Orders" });
  await product.api("POST", "/app/default/msg", { eventType: "order.created", payload: { order: 1042 } });

  const owner = await openPage(browser);
  const project = await signIn(owner, product.url);
  await owner.goto(`${project}/settings/members`);
  await press(owner, "Invite");
  await owner.getByLabel("Email").fill("viewer@example.com");
  await owner.getByLabel("Role").selectOption("Viewer");
  await press(owner, "Create link");
  await press(owner, "Copy link");
  await owner.getByRole("button", { name: "Copied" }).waitFor();
  const link = await readClipboard(owner);
  await press(owner, "Done");
  await expectSoundPage(owner);

  const viewer = await openPage(browser);
  await viewer.goto(link);
  await viewer.getByLabel("Password").fill("a viewer's password");
  await expectSoundPage(viewer);
  await viewer.keyboard.press("Enter");
  await viewer.waitForURL(project);

  const expectNone = async (name: RegExp) => {
    await viewer.waitForFunction(() => !document.querySelector("[aria-busy=true]"));
    const offered = viewer.getByRole("button", { name }).or(viewer.getByRole("link", { name }));
    expect(await offered.allTextContents(), viewer.url()).toEqual([]);
  };
  const menu = viewer.getByRole("navigation", { name: "Main" });
  await press(menu, "Log", "link");
  await viewer.locator("[data-row-link]").first().click();
  await viewer.getByRole("dialog").getByText("1042").first().waitFor();
  await expectNone(/Redeliver|Erase/);
  await viewer.keyboard.press("Escape");

  await press(menu, "Endpoints", "link");
  await viewer.getByRole("table", { name: "Endpoints" }).locator("[data-row-link]").click();
  await press(viewer, "Signing", "tab");
  await viewer.getByRole("img", { name: "The secret is hidden" }).waitFor();
  await expectNone(/Reveal|Copy secret|Rotate|Replace|Pause/);

  for (const name of ["Applications", "Event types", "Formats", "Sources"]) {
    await press(menu, name, "link");
    await viewer.getByRole("heading", { level: 1, name }).waitFor();
    await expectNone(/^(New |Import|Starter)/);
  }
  await press(menu, "Settings", "link");
  expect(await viewer.getByLabel("Retention in days").isDisabled()).toBe(true);
  const tabs = viewer.getByRole("navigation", { name: "Settings" }).getByRole("link");
  expect(await tabs.allTextContents()).toEqual(["Project", "Integrations"]);
  await expectSoundPage(viewer);
  await viewer.goto(`${project}/settings/api-keys`);
  await viewer.getByText("Your role does not include this").waitFor();

  await owner.reload();
  await press(owner, "Actions for viewer@example.com");
  await press(owner, "Change role", "menuitem");
  await owner.getByLabel("Role", { exact: true }).selectOption("Manager");
  await press(owner, "Change role");
  await owner.getByText("Role changed").waitFor();
  await viewer.reload();
  await viewer.getByRole("button", { name: "New key" }).waitFor();

  await press(owner, "Actions for viewer@example.com");
  await press(owner, "Remove", "menuitem");
  await press(owner, "Remove member");
  await owner.getByText("Member removed").waitFor();
  await viewer.goto(product.url);
  await viewer.getByRole("heading", { name: "You are in no project" }).waitFor();
  await viewer.goto(link);
  await viewer.getByRole("heading", { name: "This link does not work" }).waitFor();
  await expectSoundPage(viewer);
});

test("a wrong password is explained, and changing one keeps only this browser signed in", async () => {
  const { product, browser } = shared;
  const member = await addMember(await signedInVisitor(product.url), "developer@example.com");
  const elsewhere = await signedInVisitor(product.url, member);
  const page = await openPage(browser);
  await page.goto(product.url);
  await page.getByLabel("Email").fill(member.email);
  await page.getByLabel("Password").fill("not the password");
  await page.keyboard.press("Enter");
  await page.getByText("The e-mail address or the password is wrong.").waitFor();
  await expectSoundPage(page);

  await page.goto(`${await signIn(page, product.url, member)}/account`);
  await page.getByLabel("Current password").fill(member.password);
  await page.getByLabel("New password").fill("a better password");
  await page.keyboard.press("Enter");
  await page.getByText("Password changed").waitFor();
  await expectSoundPage(page);
  expect((await elsewhere.api("GET", "/me")).status).toBe(401);
  expect((await page.request.get(`${product.url}/api/v1/me`)).status()).toBe(200);
});

test("an old link says that its page is gone, and leads to the start", async () => {
  const page = await openPage(shared.browser);
  expect((await page.goto(`${shared.product.url}/no-such-page`)).status()).toBe(404);
  await expectSoundPage(page);
  await press(page, "Go to the start", "link");
  await page.waitForURL(/sign-in/);
});
