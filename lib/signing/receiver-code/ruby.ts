import { TOLERANCE_SECONDS } from "../format";
import type { Plan } from "./plan";
import { expressions, indent, type Lines, quote, snakeCase, uses } from "./source-text";

/** A # before {, $ or @ would start an interpolation. */
const quoteRuby = (value: string): string => quote(value, /["\\]|#(?=[{$@])/g);

const { text, read, signed } = expressions({
  quote: quoteRuby,
  variable: snakeCase,
  header: (name) => `headers[${name}].to_s`,
  concat: " + ",
});

const HELPERS = {
  capture: ["def capture(pattern, text)", "  text.scrub[Regexp.new(pattern), 1].to_s", "end"],
  field: [
    "def field(body, *path)",
    "  value = JSON.parse(body, max_nesting: false).dig(*path)",
    '  value.is_a?(String) ? value : ""',
    "rescue JSON::ParserError, EncodingError, NoMethodError, TypeError",
    '  ""',
    "end",
  ],
};

const ENCODE = {
  hex: 'mac.unpack1("H*")',
  base64: '[mac].pack("m0")',
  base64url: '[mac].pack("m0").tr("+/", "-_").delete("=")',
};
const DECODE = {
  hex: (value: string) => `[${value}].pack("H*")`,
  base64: (value: string) => `${value}.unpack1("m")`,
  base64url: (value: string) => `${value}.tr("-_", "+/").unpack1("m")`,
};

function freshness({ clock }: Plan): string {
  if (!clock) return "true";
  const variable = snakeCase(clock.variable);
  const seconds = {
    seconds: `${variable}.to_i`,
    milliseconds: `${variable}.to_i / 1000`,
    iso: `Time.iso8601(${variable}).to_i`,
  };
  return `(Time.now.to_i - ${seconds[clock.unit]}).abs <= ${TOLERANCE_SECONDS}`;
}

function checkSecret(plan: Plan): Lines {
  const { hmac, encoding, signature, separator } = plan;
  const digest = `signature[${signature.prefix.length}..${signature.suffix && -1 - signature.suffix.length}].to_s`;
  const one = hmac
    ? `OpenSSL.secure_compare(signature, ${text(signature.pieces)})`
    : `key.verify(nil, ${DECODE[encoding](digest)}, signed)`;
  const any = separator === null ? one : `signatures.b.split(${quoteRuby(separator)}).any? { |signature| ${one} }`;
  const conditions = [
    plan.comparesSecret && "OpenSSL.secure_compare(sent_secret, secret)",
    (hmac || plan.ed25519) && any,
  ];
  return [
    hmac && [
      hmac.key !== "text" && `key = ${DECODE[hmac.key]('secret.delete_prefix("whsec_")')}`,
      `mac = OpenSSL::HMAC.digest("${hmac.hash}", ${hmac.key === "text" ? "secret" : "key"}, signed)`,
      `digest = ${ENCODE[encoding]}`,
    ],
    plan.ed25519 && [
      "# The prefix makes the raw key a DER public key.",
      'key = OpenSSL::PKey.read(("MCowBQYDK2VwAyEA" + secret.delete_prefix("whpk_")).unpack1("m"))',
    ],
    `if ${conditions.filter(Boolean).join(" && ")}`,
    indent("  ", [`# ${plan.notes.clock}`, `return ${freshness(plan)}`]),
    "end",
  ];
}

export function rubyReceiver(plan: Plan): Lines {
  const { notes, environment } = plan;
  const parts = signed(plan, (stretch) => `(${stretch})`);
  const main = [
    plan.verifies && [
      "def verify(headers, body, secrets)",
      indent("  ", [
        plan.values.map(({ variable, carrier }) => `${snakeCase(variable)} = ${read(carrier)}`),
        plan.signsUrl && 'url = ENV.fetch("WEBHOOK_URL")',
        parts.length > 0 && `signed = ${parts.map((part) => `${part}.b`).join(" + ")}`,
        "secrets.compact.reject(&:empty?).each do |secret|",
        indent("  ", checkSecret(plan)),
        "end",
        "false",
      ]),
      "end",
      "",
    ],
    `SEEN = Set.new # ${notes.seen}`,
    "",
    "# Takes headers with lower-case names and the raw body. Returns the status to answer with.",
    "def handle_webhook(headers, body)",
    indent("  ", [
      `# ${notes.secrets}`,
      plan.verifies &&
        `return 401 unless verify(headers, body, ENV.values_at("${environment.current}", "${environment.previous}"))`,
      `# ${notes.identity}`,
      `id = ${read(plan.identity)}`,
      "return 200 if !id.empty? && SEEN.include?(id)",
      `# ${notes.work}`,
      "SEEN << id",
      "202",
    ]),
    "end",
  ];
  const libraries = [
    uses(main, "field") && "json",
    plan.verifies && "openssl",
    "set",
    plan.clock?.unit === "iso" && "time",
  ];
  return [
    `# ${plan.title}`,
    libraries.map((name) => name && `require "${name}"`),
    "",
    main,
    Object.entries(HELPERS).map(([name, lines]) => uses(main, name) && ["", lines]),
  ];
}
