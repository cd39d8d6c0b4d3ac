import { createHash, generateKeyPairSync, randomUUID, sign } from "node:crypto";
import http from "node:http";
import { text } from "node:stream/consumers";
import { listen } from "../support/listen";

const CLIENT = { id: "hookyard", secret: "client-secret-for-tests" };

type Person = { sub: string; email?: string; email_verified?: boolean; name?: string };

/** An OpenID Connect provider that signs in whoever `person` is, and checks the client's secret and PKCE. */
export async function startMockProvider() {
  const { privateKey, publicKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  const grants = new Map<string, { asked: URLSearchParams; person: Person }>();
  const provider = { person: { sub: "nobody" } as Person, wrongNonce: false };

  function idToken(claims: object) {
    const now = Math.floor(Date.now() / 1000);
    const parts = [{ alg: "RS256" }, { iss: issuer, aud: CLIENT.id, iat: now, exp: now + 300, ...claims }];
    const signed = parts.map((part) => Buffer.from(JSON.stringify(part)).toString("base64url")).join(".");
    return `${signed}.${sign("sha256", Buffer.from(signed), privateKey).toString("base64url")}`;
  }

  function exchange(form: URLSearchParams, authorization = "") {
    const code = form.get("code") ?? "";
    const grant = grants.get(code);
    const challenge = createHash("sha256")
      .update(`${form.get("code_verifier")}`)
      .digest("base64url");
    const isClient = decodeURIComponent(atob(authorization.replace("Basic ", ""))) === `${CLIENT.id}:${CLIENT.secret}`;
    const isSameFlow =
      grant?.asked.get("code_challenge") === challenge && grant.asked.get("redirect_uri") === form.get("redirect_uri");
    if (!isClient || !isSameFlow) return undefined;
    const nonce = provider.wrongNonce ? "another" : grant.asked.get("nonce");
    return { access_token: code, token_type: "Bearer", id_token: idToken({ sub: grant.person.sub, nonce }) };
  }

  const server = await listen(
    http.createServer(async (request, response) => {
      const { pathname, searchParams: asked } = new URL(request.url ?? "", issuer);
      const { authorization } = request.headers;
      if (pathname === "/authorize") {
        const code = randomUUID();
        grants.set(code, { asked, person: provider.person });
        const back = new URLSearchParams({ code, state: asked.get("state") ?? "" });
        return void response.writeHead(302, { location: `${asked.get("redirect_uri")}?${back}` }).end();
      }
      const form = new URLSearchParams(await text(request));
      const answers: Record<string, () => object | undefined> = {
        "/.well-known/openid-configuration": () => ({
          issuer,
          authorization_endpoint: `${issuer}/authorize`,
          token_endpoint: `${issuer}/token`,
          userinfo_endpoint: `${issuer}/userinfo`,
          jwks_uri: `${issuer}/keys`,
          code_challenge_methods_supported: ["S256"],
        }),
        "/keys": () => ({ keys: [publicKey.export({ format: "jwk" })] }),
        "/token": () => exchange(form, authorization),
        "/userinfo": () => grants.get(authorization?.replace("Bearer ", "") ?? "")?.person,
      };
      const answer = answers[pathname]?.();
      response.writeHead(answer ? 200 : 400, { "content-type": "application/json" });
      response.end(JSON.stringify(answer ?? { error: "invalid_grant" }));
    }),
  );
  const issuer = `http://127.0.0.1:${server.port}`;
  const env = {
    HOOKYARD_OIDC_ISSUER: issuer,
    HOOKYARD_OIDC_CLIENT_ID: CLIENT.id,
    HOOKYARD_OIDC_CLIENT_SECRET: CLIENT.secret,
    HOOKYARD_OIDC_NAME: "Example ID",
  };
  return Object.assign(provider, { env, close: server.close });
}
