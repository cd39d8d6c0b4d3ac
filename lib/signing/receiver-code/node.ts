import { TOLERANCE_SECONDS } from "../format";
import type { Plan } from "./plan";
import { expressions, indent, type Lines, quote, uses } from "./source-text";

const { text, read, signed } = expressions({
  quote,
  variable: (name) => name,
  header: (name) => `headers[${name}] ?? ""`,
  concat: " + ",
});

const HELPERS = {
  same: [
    "function same(a, b) {",
    '  const hash = (text) => createHash("sha256").update(text).digest();',
    "  return timingSafeEqual(hash(a), hash(b));",
    "}",
  ],
  capture: ["function capture(pattern, text) {", '  return new RegExp(pattern).exec(text)?.[1] ?? "";', "}"],
  field: [
    "function field(body, ...path) {",
    "  try {",
    "    const value = path.reduce((parent, key) => parent[key], JSON.parse(body));",
    '    return typeof value === "string" ? value : "";',
    "  } catch {",
    '    return "";',
    "  }",
    "}",
  ],
};

function freshness({ clock }: Plan): string {
  if (!clock) return "true";
  const { variable, unit } = clock;
  const seconds = {
    seconds: `Number(${variable})`,
    milliseconds: `Number(${variable}) / 1000`,
    iso: `Date.parse(${variable}) / 1000`,
  };
  return `Math.abs(Date.now() / 1000 - ${seconds[unit]}) <= ${TOLERANCE_SECONDS}`;
}

function checkSecret(plan: Plan): Lines {
  const { hmac, encoding, signature, separator } = plan;
  const { prefix, suffix } = signature;
  const digest = `signature.slice(${prefix.length}${suffix && `, -${suffix.length}`})`;
  const one = hmac
    ? `same(signature, ${text(signature.pieces)})`
    : `verifySignature(null, signed, key, Buffer.from(${digest}, "${encoding}"))`;
  const any = separator === null ? one : `signatures.split(${quote(separator)}).some((signature) => ${one})`;
  const conditions = [plan.comparesSecret && "same(sentSecret, secret)", (hmac || plan.ed25519) && any];
  return [
    hmac && [
      hmac.key !== "text" && `const key = Buffer.from(secret.replace(/^whsec_/, ""), "${hmac.key}");`,
      `const digest = createHmac("${hmac.hash}", ${hmac.key === "text" ? "secret" : "key"}).update(signed).digest("${encoding}");`,
    ],
    plan.ed25519 && [
      'const x = Buffer.from(secret.replace(/^whpk_/, ""), "base64").toString("base64url");',
      'const key = createPublicKey({ format: "jwk", key: { kty: "OKP", crv: "Ed25519", x } });',
    ],
    `if (${conditions.filter(Boolean).join(" && ")}) {`,
    indent("  ", [`// ${plan.notes.clock}`, `return ${freshness(plan)};`]),
    "}",
  ];
}

export function nodeReceiver(plan: Plan): Lines {
  const { notes, environment } = plan;
  const parts = signed(plan, (stretch) => `Buffer.from(${stretch})`);
  const main = [
    plan.verifies && [
      "export function verify(headers, body, secrets) {",
      indent("  ", [
        plan.values.map(({ variable, carrier }) => `const ${variable} = ${read(carrier)};`),
        plan.signsUrl && 'const url = process.env.WEBHOOK_URL ?? "";',
        parts.length > 0 && `const signed = ${parts.length > 1 ? `Buffer.concat([${parts.join(", ")}])` : "body"};`,
        "for (const secret of secrets.filter(Boolean)) {",
        indent("  ", checkSecret(plan)),
        "}",
        "return false;",
      ]),
      "}",
      "",
    ],
    `const seen = new Set(); // ${notes.seen}`,
    "",
    "// Takes headers with lower-case names and the raw body as a Buffer. Returns the status to answer with.",
    "export function handleWebhook(headers, body) {",
    indent("  ", [
      `// ${notes.secrets}`,
      plan.verifies && [
        `const secrets = [process.env.${environment.current}, process.env.${environment.previous}];`,
        "if (!verify(headers, body, secrets)) return 401;",
      ],
      `// ${notes.identity}`,
      `const id = ${read(plan.identity)};`,
      "if (id && seen.has(id)) return 200;",
      `// ${notes.work}`,
      "seen.add(id);",
      "return 202;",
    ]),
    "}",
  ];
  const code = [main, Object.entries(HELPERS).map(([name, lines]) => uses(main, name) && ["", lines])];
  const imports = ["createHash", "createHmac", "createPublicKey", "timingSafeEqual"].filter((name) => uses(code, name));
  if (plan.ed25519) imports.push("verify as verifySignature");
  return [`// ${plan.title}`, imports.length > 0 && `import { ${imports.join(", ")} } from "node:crypto";`, "", code];
}
