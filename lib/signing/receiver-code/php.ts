import { TOLERANCE_SECONDS } from "../format";
import type { Plan } from "./plan";
import { expressions, indent, type Lines, quote, uses } from "./source-text";

const STEP = "    ";

const quotePhp = (value: string): string => quote(value, /["\\$]/g, (hex) => `\\u{${hex}}`);

const { text, read, signed } = expressions({
  quote: quotePhp,
  variable: (name) => `$${name}`,
  header: (name) => `$headers[${name}] ?? ""`,
  concat: " . ",
});

const block = (head: string, body: Lines): Lines => [`${head} {`, indent(STEP, body), "}"];
const declare = (head: string, body: Lines): Lines => [`function ${head}`, "{", indent(STEP, body), "}"];

const HELPERS = {
  capture: declare(
    "capture(string $pattern, string $text): string",
    'return preg_match("/$pattern/", $text, $match) ? $match[1] : "";',
  ),
  field: declare("field(string $body, string|int ...$path): string", [
    "$value = json_decode($body, true);",
    block("foreach ($path as $key)", "$value = is_array($value) ? $value[$key] ?? null : null;"),
    'return is_string($value) ? $value : "";',
  ]),
};

const ENCODE = {
  hex: "bin2hex($mac)",
  base64: "base64_encode($mac)",
  base64url: 'rtrim(strtr(base64_encode($mac), "+/", "-_"), "=")',
};
const DECODE = {
  hex: (value: string) => `(string) @hex2bin(${value})`,
  base64: (value: string) => `base64_decode(${value})`,
  base64url: (value: string) => `base64_decode(strtr(${value}, "-_", "+/"))`,
};

function freshness({ clock }: Plan): string {
  if (!clock) return "true";
  const variable = `$${clock.variable}`;
  const seconds = {
    seconds: `(int) ${variable}`,
    milliseconds: `(int) ${variable} / 1000`,
    iso: `strtotime(${variable})`,
  };
  return `abs(time() - ${seconds[clock.unit]}) <= ${TOLERANCE_SECONDS}`;
}

function checkSecret(plan: Plan): Lines {
  const { hmac, ed25519, encoding, signature, separator } = plan;
  const digest = `substr($signature, ${signature.prefix.length}${signature.suffix && `, -${signature.suffix.length}`})`;
  const conditions = [
    plan.comparesSecret && "hash_equals($secret, $sentSecret)",
    hmac && `hash_equals(${text(signature.pieces)}, $signature)`,
    ed25519 && "strlen($digest) === 64 && sodium_crypto_sign_verify_detached($digest, $signed, $key)",
  ];
  const one = [
    ed25519 && `$digest = ${DECODE[encoding](digest)};`,
    block(`if (${conditions.filter(Boolean).join(" && ")})`, [`// ${plan.notes.clock}`, `return ${freshness(plan)};`]),
  ];
  return [
    hmac && [
      hmac.key !== "text" && `$key = ${DECODE[hmac.key]('str_replace("whsec_", "", $secret)')};`,
      `$mac = hash_hmac("${hmac.hash}", $signed, ${hmac.key === "text" ? "$secret" : "$key"}, true);`,
      `$digest = ${ENCODE[encoding]};`,
    ],
    ed25519 && '$key = base64_decode(str_replace("whpk_", "", $secret));',
    separator === null ? one : block(`foreach (explode(${quotePhp(separator)}, $signatures) as $signature)`, one),
  ];
}

export function phpReceiver(plan: Plan): Lines {
  const { notes, environment } = plan;
  const parts = signed(plan, (stretch) => stretch);
  const main = [
    plan.verifies && [
      declare("verify(array $headers, string $body, array $secrets): bool", [
        plan.values.map(({ variable, carrier }) => `$${variable} = ${read(carrier)};`),
        plan.signsUrl && '$url = getenv("WEBHOOK_URL");',
        parts.length > 0 && `$signed = ${parts.join(" . ")};`,
        block("foreach (array_filter($secrets) as $secret)", checkSecret(plan)),
        "return false;",
      ]),
      "",
    ],
    '// Takes array_change_key_case(getallheaders()) and file_get_contents("php://input").',
    "// Returns the status to answer with.",
    declare("handleWebhook(array $headers, string $body): int", [
      `static $seen = []; // PHP forgets this after each request. ${notes.seen}`,
      `// ${notes.secrets}`,
      plan.verifies &&
        block(
          `if (!verify($headers, $body, [getenv("${environment.current}"), getenv("${environment.previous}")]))`,
          "return 401;",
        ),
      `// ${notes.identity}`,
      `$id = ${read(plan.identity)};`,
      block('if ($id !== "" && isset($seen[$id]))', "return 200;"),
      `// ${notes.work}`,
      "$seen[$id] = true;",
      "return 202;",
    ]),
  ];
  return [
    "<?php",
    `// ${plan.title}`,
    "",
    main,
    Object.entries(HELPERS).map(([name, lines]) => uses(main, name) && ["", lines]),
  ];
}
