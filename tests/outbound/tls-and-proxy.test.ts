import { createServer } from "node:https";
import { createSecureContext, type TLSSocket } from "node:tls";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { readProxyRules } from "@/lib/outbound/proxy-rules";
import { type Authority, createAuthority } from "../support/certificates";
import { startEgressProxy } from "../support/egress-proxy";
import { reservePort } from "../support/ports";
import { sender, serve, serveBytes, serveHttp } from "./harness";

const authority = await createAuthority();
const secureContext = createSecureContext({ ca: authority.cert });
const failure = (cause: string, text: string) => ({ cause, detail: expect.stringContaining(text) });

async function serveHttps(...certificate: Parameters<Authority["issue"]>) {
  const server = createServer(await authority.issue(...certificate), (request, response) => {
    const socket = request.socket as TLSSocket & { servername: string | false };
    const seen = [socket.servername, socket.isSessionReused(), request.headers["proxy-authorization"] ?? null];
    response.setHeader("connection", "close").end(JSON.stringify(seen));
  });
  return serve(server, "https");
}

async function proxyTo(port: number, status?: number) {
  const proxy = await startEgressProxy(port, status);
  onTestFinished(proxy.close);
  return proxy;
}

describe("TLS", () => {
  it("names the host, and resumes the session on the next connection", async () => {
    const url = `https://hooks.test:${(await serveHttps(["hooks.test"])).port}`;
    const send = sender({ secureContext });
    expect(`${(await send(url)).body}`).toBe('["hooks.test",false,null]');
    expect(`${(await send(url)).body}`).toBe('["hooks.test",true,null]');
  });

  it("says that a private authority is not trusted, until it is", async () => {
    const { url } = await serveHttps(["127.0.0.1"]);
    expect((await sender()(url)).failure).toEqual(failure("tls", "is not trusted"));
    expect((await sender({ secureContext })(url)).statusCode).toBe(200);
  });

  it("refuses a certificate for another name, every time", async () => {
    const { port } = await serveHttps(["other.test"]);
    const send = sender({ secureContext });
    expect((await send(`https://other.test:${port}`)).statusCode).toBe(200);
    for (const host of ["hooks.test", "hooks.test", "127.0.0.1"]) {
      expect((await send(`https://${host}:${port}`)).failure).toEqual(failure("tls", `is not for ${host}`));
    }
  });

  it.each([
    ["2020-01-01", "2020-05-03", "expired on 3 May 2020"],
    ["2090-05-03", "2091-01-01", "not valid until 3 May 2090"],
  ])("gives the date of a certificate valid from %s to %s", async (from, to, text) => {
    const { url } = await serveHttps(["127.0.0.1"], { notBeforeDate: new Date(from), notAfterDate: new Date(to) });
    expect((await sender({ secureContext })(url)).failure).toEqual(failure("tls", text));
  });

  it("says when the port speaks plain HTTP", async () => {
    const { port } = await serveHttp();
    expect((await sender()(`https://127.0.0.1:${port}`)).failure).toEqual(failure("tls", "does not speak TLS"));
  });

  it("ends a silent handshake at the deadline", async () => {
    const receiver = await serveBytes(() => {});
    const outcome = await sender()(`https://127.0.0.1:${receiver.port}`, { timeoutMs: 1000 });
    expect(outcome.failure).toEqual(failure("timeout", "TLS handshake"));
    await expect.poll(() => receiver.sockets.size).toBe(0);
  });
});

describe("an egress proxy", () => {
  it("tunnels HTTPS, resolves the name itself, and alone sees its credentials", async () => {
    const proxy = await proxyTo((await serveHttps(["hooks.test"])).port);
    const lookup = vi.fn();
    const send = sender({
      secureContext,
      lookup,
      proxyEnv: { HTTPS_PROXY: `http://me:p%40ss@127.0.0.1:${proxy.port}` },
    });
    expect(`${(await send("https://hooks.test/hook")).body}`).toBe('["hooks.test",false,null]');
    expect(proxy.requests).toEqual([
      { method: "CONNECT", target: "hooks.test:443", authorization: `Basic ${btoa("me:p@ss")}` },
    ]);
    expect(lookup).not.toHaveBeenCalled();
    expect((await send("https://other.test")).failure).toEqual(failure("tls", "is not for other.test"));
  });

  it("gets plain HTTP with the whole URL", async () => {
    const proxy = await proxyTo(await reservePort());
    const outcome = await sender({ proxyEnv: { http_proxy: `127.0.0.1:${proxy.port}` } })("http://hooks.test/a?b");
    expect(`${outcome.body}`).toBe("from the proxy");
    expect(proxy.requests).toEqual([{ method: "POST", target: "http://hooks.test/a?b" }]);
  });

  it("is not asked for a private address or name", async () => {
    const proxy = await proxyTo(await reservePort());
    const send = sender({ allowNetworks: [], proxyEnv: { HTTPS_PROXY: proxy.url } });
    for (const host of ["127.0.0.1", "localhost"]) {
      expect((await send(`https://${host}:${proxy.port}`)).failure?.cause).toBe("blocked");
    }
    expect(proxy.connections()).toBe(0);
  });

  it("is passed by for NO_PROXY", async () => {
    const { port, url } = await serveHttps(["127.0.0.1"]);
    const proxy = await proxyTo(port);
    const send = sender({ secureContext, proxyEnv: { HTTPS_PROXY: proxy.url, NO_PROXY: "127.0.0.1" } });
    expect([(await send(url)).statusCode, proxy.connections()]).toEqual([200, 0]);
  });

  it("is named as the cause when it refuses, is down or hangs", async () => {
    const through = async (port: number, timeoutMs = 20_000) =>
      (await sender({ proxyEnv: { HTTPS_PROXY: `127.0.0.1:${port}` } })("https://hooks.test", { timeoutMs })).failure;
    const silent = await serveBytes(() => {});
    expect(await through((await proxyTo(silent.port, 407)).port)).toEqual(failure("proxy", "answered 407"));
    expect(await through(await reservePort())).toEqual(failure("proxy", "ECONNREFUSED"));
    expect(await through(silent.port, 300)).toEqual(failure("timeout", "egress proxy"));
    await expect.poll(() => silent.sockets.size).toBe(0);
  });

  it.each([
    ["*", "https://a.test", true],
    ["b.test, A.test", "https://a.test", true],
    [".a.test", "https://x.a.test", true],
    ["*.a.test", "https://x.a.test", true],
    ["a.test", "https://xa.test", false],
    ["a.test:443", "https://a.test", true],
    ["a.test:8443", "https://a.test", false],
    ["10.0.0.0/8", "https://10.1.2.3", true],
    ["10.0.0.0/8", "https://a.test", false],
    ["::1", "https://[::1]", true],
    ["[::1]:8443", "https://[::1]:8443", true],
  ])("NO_PROXY=%s exempts %s: %s", (NO_PROXY, url, exempt) => {
    expect(readProxyRules({ HTTPS_PROXY: "proxy.test:3128", NO_PROXY })(new URL(url)) === null).toBe(exempt);
  });

  it("that is not an HTTP URL is refused by name, without its password", () => {
    expect(() => readProxyRules({ HTTPS_PROXY: "socks5://u:hunter2@proxy.test" })).toThrow(/^HTTPS_PROXY(?!.*hunter2)/);
  });
});
