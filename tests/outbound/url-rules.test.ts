import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { classifyAddress, parseNetworks } from "@/lib/outbound/networks";
import { dialableAddresses } from "@/lib/outbound/resolver";
import { checkUrl } from "@/lib/outbound/url-rules";

const rules = (networks = "", requireHttps = true) => ({ allowNetworks: parseNetworks(networks), requireHttps });
const problem = (text: string) => ({ ok: false, problem: expect.stringContaining(text) });
const SEEDED = { seed: 4, numRuns: 500 };

describe("a URL as people type it", () => {
  it.each([
    ["  https://example.com/hook\n", "https://example.com/hook"],
    ["HTTPS://EXAMPLE.COM", "HTTPS://EXAMPLE.COM"],
    ["https://example.com", "https://example.com"],
    ["https://bücher.example/hook", "https://xn--bcher-kva.example/hook"],
    ["https://example.com/my hook?q=ü", "https://example.com/my%20hook?q=%C3%BC"],
    ["https://not-there-yet.invalid/hook", "https://not-there-yet.invalid/hook"],
    ["https://example.com./hook", "https://example.com./hook"],
    ["https://example.com/@team?to=a@b", "https://example.com/@team?to=a@b"],
  ])("accepts %j", (typed, url) => {
    expect(checkUrl(typed, rules())).toEqual({ ok: true, url, origin: new URL(url).origin, credentials: null });
  });

  it.each([
    ["example.com/hook", "Did you mean https://example.com/hook?"],
    ["example.com:8443/hook", "Did you mean https://example.com:8443/hook?"],
    ["ftp://example.com", "must start with https://"],
    ["javascript:alert(1)", "must start with https://"],
    ["http://example.com", "Plain HTTP"],
    [" ", "empty"],
    ["https://", "not valid"],
    ["https://example.com:99999", "not valid"],
    ["https://example.com:0", "Port 0"],
    ["https://example..com", "not a valid host name"],
    ["https://example.com/a\nb", "control character"],
    ["https://example.com/\0", "control character"],
    ["https://example.com/\ud83d", "control character"],
    ["https://a%3Ab:c@example.com", "colon in the user name"],
    ["https://a:b%00@example.com", "control character"],
  ])("refuses %j", (typed, text) => {
    expect(checkUrl(typed, rules())).toEqual(problem(text));
  });

  it("takes 8,192 characters and no more, counted as they are sent", () => {
    const longest = "https://example.com/".padEnd(8192, "a");
    expect(checkUrl(longest, rules()).ok).toBe(true);
    expect(checkUrl(`${longest}a`, rules())).toEqual(problem("the limit is 8192"));
    expect(checkUrl(`${longest.slice(0, -1)}ü`, rules())).toEqual(problem("the limit is 8192"));
  });

  it.each([
    ["user:p%40ss", "user", "p@ss"],
    ["user:p@ss", "user", "p@ss"],
    ["user:100%", "user", "100%"],
    ["jürgen:pä", "jürgen", "pä"],
    ["token", "token", ""],
  ])("takes the credentials %s out", (typed, username, password) => {
    expect(checkUrl(`https://${typed}@example.com/`, rules())).toMatchObject({
      url: "https://example.com/",
      credentials: { username, password },
    });
  });

  it.each([
    "user:hunter2@example.com",
    "a.b:hunter2@example.com",
    "localhost:hunter2@a.b",
    "https://u:hunter2@10.0.0.1",
  ])("keeps the password of %s out of the problem", (typed) => {
    expect(checkUrl(typed, rules())).toEqual({ ok: false, problem: expect.not.stringContaining("hunter2") });
  });

  it("never throws, and accepts again unchanged what it accepted", () => {
    const text = fc.oneof(fc.string({ unit: "binary" }), fc.string(), fc.domain());
    fc.assert(
      fc.property(fc.constantFrom("", "https://", "https://a.example/", "https://u:p@"), text, (start, rest) => {
        const first = checkUrl(start + rest, rules());
        if (first.ok) expect(checkUrl(first.url, rules())).toEqual({ ...first, credentials: null });
      }),
      SEEDED,
    );
  });
});

describe("private destinations", () => {
  it.each([
    ...["localhost", "LOCALHOST.", "app.localhost", "db.internal", "printer.local", "ⓛocalhost"],
    ...["127.0.0.1", "127.1", "0x7f000001", "2130706433", "0177.0.0.1", "127.0.0.1.", "0", "0.0.0.0"],
    ...["10.0.0.1", "172.16.0.1", "192.168.1.1", "100.64.0.1", "198.18.0.1", "224.0.0.1", "255.255.255.255"],
    ...["169.254.169.254", "168.63.129.16", "192.0.0.192", "[fd00:ec2::254]"],
    ...["[::1]", "[::]", "[::ffff:127.0.0.1]", "[::127.0.0.1]", "[fe80::1]", "[fec0::1]", "[ff02::1]", "[2001::1]"],
    ...["[64:ff9b::10.0.0.1]", "[64:ff9b:1::8.8.8.8]", "[2002:c0a8:101::]", "[::ffff:0:10.0.0.1]"],
  ])("refuses %s", (host) => {
    expect(checkUrl(`https://${host}/`, rules("", false))).toEqual(problem("HOOKYARD_ALLOW_NETWORKS"));
  });

  it.each(["8.8.8.8", "172.32.0.1", "100.128.0.1", "2606:4700::1111", "64:ff9b::808:808", "2002:808:808::"])(
    "classifies %s as public",
    (address) => expect(classifyAddress(address, [])).toBe("public"),
  );

  it("judges every IPv6 wrapping of an IPv4 address as it judges the address", () => {
    fc.assert(
      fc.property(fc.uint8Array({ minLength: 4, maxLength: 4 }), (bytes) => {
        const groups = Buffer.from(bytes).toString("hex").replace(/..../, "$&:");
        for (const wrapped of [`::ffff:${groups}`, `64:ff9b::${groups}`, `2002:${groups}::1`]) {
          expect(classifyAddress(wrapped, [])).toBe(classifyAddress(bytes.join("."), []));
        }
      }),
      SEEDED,
    );
  });

  it.each([
    ["http://localhost:4000", "127.0.0.0/8", true],
    ["http://localhost:4000", "::1", true],
    ["http://127.1", "127.0.0.0/8", true],
    ["http://[::ffff:127.0.0.1]", "127.0.0.0/8", true],
    ["http://10.1.2.3", "::ffff:10.0.0.0/104", true],
    ["http://receiver:8080", "172.16.0.0/12", true],
    ["http://hooks.team.svc.cluster.local", "10.0.0.0/8", true],
    ["http://localhost", "10.0.0.0/8", false],
    ["http://receiver:8080", "127.0.0.0/8,::1", false],
    ["https://db.internal", "127.0.0.0/8", false],
    ["https://[64:ff9b::127.0.0.1]", "127.0.0.0/8", false],
    ["https://10.1.0.1", "10.0.0.0/16", false],
    ["http://example.com", "10.0.0.0/8", false],
    ["http://8.8.8.8", "10.0.0.0/8", false],
  ])("%s with %s allowed: %s", (url, networks, ok) => {
    expect(checkUrl(url, rules(networks)).ok).toBe(ok);
  });

  it("accepts plain HTTP anywhere public when the project does not require HTTPS", () => {
    expect(checkUrl("http://example.com", rules("", false)).ok).toBe(true);
  });

  it.each(["10.0.0.0/33", "10.1/16", "intranet", "10.0.0.0/", "fd00::/129"])("names the bad network %s", (entry) => {
    expect(() => parseNetworks(`127.0.0.0/8, ${entry},`)).toThrow(`"${entry}" is not a CIDR`);
  });
});

describe("the addresses behind a name", () => {
  const [secure, plain] = [new URL("https://hooks.example"), new URL("http://receiver")];

  it.each(["10.0.0.1", "169.254.169.254", "fe80::1%eth0", "::8.8.8.8", "junk"])("refuses all when one is %s", (bad) => {
    expect(() => dialableAddresses(secure, ["8.8.8.8", bad], rules())).toThrow("private or reserved");
  });

  it("keeps only those in an allowed network, when there are any", () => {
    expect(dialableAddresses(plain, ["fd00::1", "10.0.0.1", "8.8.8.8"], rules("10.0.0.0/8"))).toEqual(["10.0.0.1"]);
  });

  it("sends plain HTTP to a public one only if the project allows it", () => {
    expect(() => dialableAddresses(plain, ["8.8.8.8"], rules("10.0.0.0/8"))).toThrow("Plain HTTP");
    expect(dialableAddresses(plain, ["8.8.8.8"], rules("10.0.0.0/8", false))).toEqual(["8.8.8.8"]);
  });
});
