import { afterAll, beforeAll, expect, test } from "vitest";
import { tableContents } from "../support/table-contents";
import { startTeam, type Team } from "./team";

let team: Team;
beforeAll(async () => {
  team = await startTeam();
});
afterAll(() => team.close());

test.each([
  ["portalColor", " 0F7 ", "#00ff77"],
  ["portalColor", "#4F46E5", "#4f46e5"],
  [
    "portalOrigins",
    [" HTTPS://App.Example.com/settings?tab=1", "https://app.example.com:443"],
    ["https://app.example.com"],
  ],
  [
    "portalOrigins",
    ["https://*.example.com", "http://localhost:4000/"],
    ["https://*.example.com", "http://localhost:4000"],
  ],
  ["portalOrigins", ["https://bücher.example"], ["https://xn--bcher-kva.example"]],
  ["portalOrigins", null, null],
  ["retrySchedule", [], []],
  ["retrySchedule", null, null],
  ["timeoutSeconds", 60, 60],
  ["timeoutSeconds", null, 15],
  ["name", " Shop ", "Shop"],
])("%s given as %j is saved as %j", async (field, given, saved) => {
  expect((await team.live("PATCH", "/project", { [field]: given })).body[field]).toEqual(saved);
});

test.each([
  ["portalOrigins", ["app.example.com"]],
  ["portalOrigins", ["*"]],
  ["portalOrigins", ["https://*"]],
  ["portalOrigins", ["https://example.com;script-src"]],
  ["portalOrigins", ["https://example.com https://other.example"]],
  ["portalColor", "red;background:url(x)"],
  ["portalLogo", "https://example.com/logo.png"],
  ["portalLogo", "data:text/html;base64,PGI+"],
  ["defaultFormat", "nonesuch"],
  ["retentionDays", 0],
  ["timeoutSeconds", 61],
  ["name", "  "],
  ["name", "a\0b"],
])("%s given as %j is refused by name", async (field, given) => {
  const { status, body } = await team.live("PATCH", "/project", { [field]: given });
  expect([status, body.detail[0].loc[1]]).toEqual([422, field]);
});

test("settings reach new endpoints, and leave the format of existing ones", async () => {
  const { live } = await team.addProject();
  await live("PATCH", "/project", { defaultFormat: "github" });
  // Paused, and the project has no messages: nothing is ever sent there.
  const create = () => live("POST", "/app/default/endpoint", { url: "http://receiver.example/hook", paused: true });
  await live("PATCH", "/project", { requireHttps: false });
  const { id, format } = (await create()).body;
  expect(format).toBe("github");
  await live("PATCH", "/project", { defaultFormat: "stripe", retentionDays: 90 });
  expect((await live("GET", `/app/default/endpoint/${id}`)).body.format).toBe("github");
  expect((await live("GET", "/audit-log?limit=1")).body.data[0].detail).toEqual({ fields: ["defaultFormat"] });
});

test("default headers are checked, encrypted, and withheld where they look like credentials", async () => {
  const patch = (headers: object) => team.live("PATCH", "/project/headers", { headers });
  expect((await patch({ Authorization: "Bearer team-token", "X-Sender": "our-shop", "X-Old": "1" })).status).toBe(204);
  await patch({ "x-old": null });
  for (const bad of [{ Host: "a" }, { "webhook-signature": "a" }, { "X-A": "a\r\nb" }])
    expect((await patch(bad)).status).toBe(422);
  expect((await team.live("GET", "/project/headers")).body).toEqual({
    headers: { "X-Sender": "our-shop" },
    sensitive: ["Authorization"],
  });
  expect(JSON.stringify(await tableContents(team.databaseUrl))).not.toMatch(/team-token|our-shop/);
});

test("deleting a project ends its keys, links and invitations at once", async () => {
  const { id, owner, live } = await team.addProject();
  const member = await team.addMember("owner", id);
  const link = team.bearer((await live("POST", "/auth/app-portal-access/default", {})).body.token);
  const { url } = (await owner("POST", "/invitation", { email: "late@example.com", role: "owner" })).body;

  expect((await member("DELETE", `/project/${id}`)).body.detail).toContain("only project that you own");
  expect((await team.owner("DELETE", `/project/${id}`)).status).toBe(404);
  expect((await owner("DELETE", `/project/${id}`)).status).toBe(204);

  expect((await live("GET", "/app")).status).toBe(401);
  expect((await link("GET", "/portal/session")).status).toBe(401);
  expect((await owner("GET", "/project")).status).toBe(404);
  expect((await member("GET", "/me")).body.projects).toEqual([]);
  expect((await team.client()("POST", "/invitation/look-up", { token: url.split("=")[1] })).status).toBe(404);
  expect((await team.live("GET", "/app/default")).status).toBe(200);
});
