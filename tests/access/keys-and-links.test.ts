import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { tableContents } from "../support/table-contents";
import { ORIGIN, openNode, startTeam, type Team } from "./team";

let team: Team;
beforeAll(async () => {
  team = await startTeam();
});
afterAll(() => team.close());

describe("API keys", () => {
  test("a key is shown once, stored nowhere, and never replayed", async () => {
    const create = () => team.owner("POST", "/api-key", { name: "CI", mode: "test" }, { "idempotency-key": "same" });
    const [first, second] = [(await create()).body, (await create()).body];
    expect(first.key).toMatch(/^hy_test_[0-9a-f]{48}$/);
    expect(second.key).not.toBe(first.key);
    const listed = (await team.owner("GET", "/api-key")).body;
    expect(listed.data[1]).toMatchObject({ id: first.id, hint: `hy_test_…${first.key.slice(-4)}`, lastUsedAt: null });
    expect(JSON.stringify([listed, await tableContents(team.databaseUrl)])).not.toContain(first.key);
  });

  test("revoking stops a key at once on its node, and then on the others", async () => {
    const other = openNode(team.databaseUrl);
    onTestFinished(other.close);
    const { id, key } = (await team.owner("POST", "/api-key", { name: "Old", mode: "live" })).body;
    for (const node of [other, team]) expect((await node.bearer(key)("GET", "/app")).status).toBe(200);
    expect((await team.owner("DELETE", `/api-key/${id}`)).status).toBe(204);
    expect((await team.bearer(key)("GET", "/app")).status).toBe(401);
    await expect.poll(async () => (await other.bearer(key)("GET", "/app")).status).toBe(401);
    expect((await team.owner("DELETE", `/api-key/${id}`)).status).toBe(404);
  });
});

describe("portal links", () => {
  const create = (terms: object, app = "default") => team.live("POST", `/auth/app-portal-access/${app}`, terms);
  const statusOf = async (link: Team["live"]) => (await link("GET", "/portal/session")).status;

  test("the token is in the fragment, lasts 7 days, and is stored only hashed, also when replayable", async () => {
    const ask = () => team.live("POST", "/auth/app-portal-access/default", {}, { "idempotency-key": "k" });
    const { url, token } = (await ask()).body;
    expect(url).toBe(`${ORIGIN}/portal/${team.projectId}#key=${token}`);
    expect((await ask()).body.token).toBe(token);
    expect(JSON.stringify(await tableContents(team.databaseUrl))).not.toContain(token);
    const session = (await team.bearer(token)("GET", "/portal/session")).body;
    expect(session).toMatchObject({ application: { uid: "default" }, project: { name: "Production", logo: null } });
    expect((Date.parse(session.expiresAt) - Date.now()) / 86_400_000).toBeCloseTo(7, 1);
  });

  test.each([
    [{ expiry: 7 * 86_400 + 1 }, "default", 422],
    [{ expiry: 0 }, "default", 422],
    [{ capabilities: ["ViewBase", "Everything"] }, "default", 422],
    [{}, "one-off", 403],
    [{ application: { name: "Mine" } }, "operational-webhooks", 403],
    [{}, "newcomer", 404],
    [{ application: { name: "Newcomer" } }, "newcomer", 200],
  ])("%j for %s answers %i", async (terms, app, status) => {
    expect((await create(terms, app)).status).toBe(status);
  });

  test("a link ends at its time, on logging out, and with its application", async () => {
    await team.live("POST", "/app", { name: "Leaving", uid: "leaving" });
    const [expired, loggedOut, orphaned] = [
      await team.portal("leaving", { sessionId: "backdated" }),
      await team.portal("leaving"),
      await team.portal("leaving"),
    ];
    await team.services.prisma.portalLink.updateMany({
      where: { sessionId: "backdated" },
      data: { expiresAt: new Date() },
    });
    expect((await loggedOut("POST", "/auth/logout")).status).toBe(204);
    expect(await Promise.all([expired, loggedOut, orphaned].map(statusOf))).toEqual([401, 401, 200]);
    await team.live("DELETE", "/app/leaving");
    expect(await statusOf(orphaned)).toBe(401);
  });

  test("expire-all picks by session, never lengthens a link, and leaves other applications alone", async () => {
    const terms = { application: { name: "Shop" } };
    const picked = await team.portal("shop", { ...terms, sessionId: "picked" });
    const short = await team.portal("shop", { expiry: 60 });
    const long = await team.portal("shop");
    const unrelated = await team.portal("default", { sessionId: "picked" });
    const expireAll = (body: object) => team.live("POST", "/auth/app/shop/expire-all", body);
    const minutesLeft = async (link: Team["live"]) =>
      Math.round((Date.parse((await link("GET", "/portal/session")).body.expiresAt) - Date.now()) / 60_000);

    await expireAll({ sessionIds: ["picked"] });
    expect(await Promise.all([picked, short, unrelated].map(statusOf))).toEqual([401, 200, 200]);
    await expireAll({ expiry: 3600 });
    expect([await minutesLeft(short), await minutesLeft(long)]).toEqual([1, 60]);
    await expireAll({});
    expect(await Promise.all([short, long, unrelated].map(statusOf))).toEqual([401, 401, 200]);
  });
});
