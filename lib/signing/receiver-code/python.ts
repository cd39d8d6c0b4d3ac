import { TOLERANCE_SECONDS } from "../format";
import type { Plan } from "./plan";
import { expressions, indent, type Lines, quote, snakeCase, uses } from "./source-text";

const STEP = "    ";

const { text, read, signed } = expressions({
  quote,
  variable: snakeCase,
  header: (name) => `headers.get(${name}, "")`,
  concat: " + ",
});

const HELPERS = {
  same: ["def same(a, b):", '    return hmac.compare_digest(a.encode(errors="replace"), b.encode())'],
  capture: [
    "def capture(pattern, text):",
    "    match = re.match(pattern, text)",
    '    return match[1] if match else ""',
  ],
  field: [
    "def field(body, *path):",
    "    try:",
    "        value = json.loads(body)",
    "        for key in path:",
    "            value = value[key]",
    "    except (ValueError, LookupError, TypeError):",
    '        return ""',
    '    return value if isinstance(value, str) else ""',
  ],
};

const ENCODE = {
  hex: "mac.hex()",
  base64: "base64.b64encode(mac).decode()",
  base64url: 'base64.urlsafe_b64encode(mac).decode().rstrip("=")',
};
const DECODE = {
  hex: (value: string) => `bytes.fromhex(${value})`,
  base64: (value: string) => `base64.b64decode(${value} + "==")`,
  base64url: (value: string) => `base64.urlsafe_b64decode(${value} + "==")`,
};

function freshness({ clock }: Plan): string {
  if (!clock) return "True";
  const variable = snakeCase(clock.variable);
  const seconds = {
    seconds: `int(${variable})`,
    milliseconds: `int(${variable}) / 1000`,
    iso: `datetime.datetime.fromisoformat(${variable}.replace("Z", "+00:00")).timestamp()`,
  };
  return `abs(time.time() - ${seconds[clock.unit]}) <= ${TOLERANCE_SECONDS}`;
}

function checkSecret(plan: Plan): Lines {
  const { hmac, separator } = plan;
  const one = hmac ? `same(signature, ${text(plan.signature.pieces)})` : "is_signed(key, signature, signed)";
  const any = separator === null ? one : `any(${one} for signature in signatures.split(${quote(separator)}))`;
  const conditions = [plan.comparesSecret && "same(sent_secret, secret)", (hmac || plan.ed25519) && any];
  return [
    hmac && [
      `key = ${hmac.key === "text" ? "secret.encode()" : DECODE[hmac.key]('secret.removeprefix("whsec_")')}`,
      `mac = hmac.digest(key, signed, "${hmac.hash}")`,
      `digest = ${ENCODE[plan.encoding]}`,
    ],
    plan.ed25519 && 'key = Ed25519PublicKey.from_public_bytes(base64.b64decode(secret.removeprefix("whpk_")))',
    `if ${conditions.filter(Boolean).join(" and ")}:`,
    indent(STEP, [`# ${plan.notes.clock}`, `return ${freshness(plan)}`]),
  ];
}

function ed25519Helper({ encoding, signature: { prefix, suffix } }: Plan): Lines {
  return [
    "def is_signed(key, signature, signed):",
    "    try:",
    `        key.verify(${DECODE[encoding](`signature[${prefix.length}:${suffix && -suffix.length}]`)}, signed)`,
    "    except (InvalidSignature, ValueError):",
    "        return False",
    "    return True",
  ];
}

export function pythonReceiver(plan: Plan): Lines {
  const { notes, environment } = plan;
  const parts = signed(plan, (stretch) => `(${stretch}).encode()`);
  const main = [
    plan.verifies && [
      "def verify(headers, body, secrets):",
      indent(STEP, [
        plan.values.map(({ variable, carrier }) => `${snakeCase(variable)} = ${read(carrier)}`),
        plan.signsUrl && 'url = os.getenv("WEBHOOK_URL", "")',
        parts.length > 0 && `signed = ${parts.join(" + ")}`,
        "for secret in filter(None, secrets):",
        indent(STEP, checkSecret(plan)),
        "return False",
      ]),
      "",
      "",
    ],
    `seen = set()  # ${notes.seen}`,
    "",
    "",
    "# Takes headers with lower-case names and the raw body as bytes. Returns the status to answer with.",
    "def handle_webhook(headers, body):",
    indent(STEP, [
      `# ${notes.secrets}`,
      plan.verifies && [
        `secrets = [os.getenv("${environment.current}"), os.getenv("${environment.previous}")]`,
        "if not verify(headers, body, secrets):",
        "    return 401",
      ],
      `# ${notes.identity}`,
      `webhook_id = ${read(plan.identity)}`,
      "if webhook_id and webhook_id in seen:",
      "    return 200",
      `# ${notes.work}`,
      "seen.add(webhook_id)",
      "return 202",
    ]),
  ];
  const helpers = Object.entries(HELPERS).map(([name, lines]) => uses(main, name) && ["", "", lines]);
  const code = [main, plan.ed25519 && ["", "", ed25519Helper(plan)], helpers];
  return [
    `# ${plan.title}`,
    ["base64", "datetime", "hmac", "json", "os", "re", "time"].map((name) => uses(code, name) && `import ${name}`),
    plan.ed25519 && [
      "",
      "# Python has no Ed25519 of its own: pip install cryptography",
      "from cryptography.exceptions import InvalidSignature",
      "from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey",
    ],
    "",
    "",
    code,
  ];
}
