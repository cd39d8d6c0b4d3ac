import { TOLERANCE_SECONDS } from "../format";
import type { Plan } from "./plan";
import { expressions, indent, type Lines, quote, uses } from "./source-text";

const goName = (name: string): string => name.replace(/Id$/, "ID");

const { text, read, signed } = expressions({
  quote,
  variable: goName,
  header: (name) => `headers.Get(${name})`,
  concat: "+",
});

const PACKAGES = [
  "bytes",
  "crypto/ed25519",
  "crypto/hmac",
  "crypto/sha1",
  "crypto/sha256",
  "crypto/sha512",
  "encoding/base64",
  "encoding/hex",
  "encoding/json",
  "net/http",
  "os",
  "regexp",
  "strconv",
  "strings",
  "sync",
  "time",
];

const HELPERS = {
  capture: [
    "func capture(pattern, text string) string {",
    "\tif match := regexp.MustCompile(pattern).FindStringSubmatch(text); match != nil {",
    "\t\treturn match[1]",
    "\t}",
    '\treturn ""',
    "}",
  ],
  field: [
    "func field(body []byte, path ...any) string {",
    "\tvar value any",
    "\t_ = json.Unmarshal(body, &value)",
    "\tfor _, key := range path {",
    "\t\tobject, _ := value.(map[string]any)",
    "\t\tlist, _ := value.([]any)",
    "\t\tname, _ := key.(string)",
    "\t\tvalue = object[name]",
    "\t\tif index, ok := key.(int); ok && index < len(list) {",
    "\t\t\tvalue = list[index]",
    "\t\t}",
    "\t}",
    "\ttext, _ := value.(string)",
    "\treturn text",
    "}",
  ],
};

const CODECS = { hex: "hex", base64: "base64.StdEncoding", base64url: "base64.RawURLEncoding" };
const KEYS = {
  text: "key := []byte(secret)",
  hex: 'key, _ := hex.DecodeString(strings.TrimPrefix(secret, "whsec_"))',
  base64: 'key, _ := base64.RawStdEncoding.DecodeString(strings.TrimRight(strings.TrimPrefix(secret, "whsec_"), "="))',
};

const block = (head: string, body: Lines): Lines => [`${head} {`, indent("\t", body), "}"];

function accept({ clock, notes }: Plan): Lines {
  if (!clock) return [`// ${notes.clock}`, "return true"];
  const sent = { seconds: "time.Unix(sent, 0)", milliseconds: "time.UnixMilli(sent)", iso: "sent" };
  return [
    `// ${notes.clock}`,
    `sent, err := ${clock.unit === "iso" ? `time.Parse(time.RFC3339, ${clock.variable})` : `strconv.ParseInt(${clock.variable}, 10, 64)`}`,
    `return err == nil && time.Since(${sent[clock.unit]}).Abs() <= ${TOLERANCE_SECONDS}*time.Second`,
  ];
}

function checkSecret(plan: Plan): Lines {
  const { hmac, ed25519, signature, separator } = plan;
  const codec = CODECS[plan.encoding];
  const unprefixed = signature.prefix ? `strings.TrimPrefix(signature, ${quote(signature.prefix)})` : "signature";
  const digest = signature.suffix ? `strings.TrimSuffix(${unprefixed}, ${quote(signature.suffix)})` : unprefixed;
  const conditions = [
    plan.comparesSecret && "hmac.Equal([]byte(sentSecret), []byte(secret))",
    hmac && `hmac.Equal([]byte(signature), []byte(${text(signature.pieces)}))`,
    ed25519 && "ed25519.Verify(key, signed, digest)",
  ];
  const one = [
    ed25519 && `digest, _ := ${codec}.DecodeString(${digest})`,
    block(`if ${conditions.filter(Boolean).join(" && ")}`, accept(plan)),
  ];
  return [
    hmac && KEYS[hmac.key],
    ed25519 && 'key, _ := base64.StdEncoding.DecodeString(strings.TrimPrefix(secret, "whpk_"))',
    block(`if ${ed25519 ? "len(key) != ed25519.PublicKeySize" : hmac ? "len(key) == 0" : 'secret == ""'}`, "continue"),
    hmac && [
      `mac := hmac.New(${hmac.hash}.New, key)`,
      "mac.Write(signed)",
      `digest := ${codec}.EncodeToString(mac.Sum(nil))`,
    ],
    separator === null ? one : block(`for _, signature := range strings.Split(signatures, ${quote(separator)})`, one),
  ];
}

export function goReceiver(plan: Plan): Lines {
  const { notes, environment } = plan;
  const parts = signed(plan, (stretch) => `[]byte(${stretch})`);
  const main = [
    plan.verifies && [
      block("func Verify(headers http.Header, body []byte, secrets []string) bool", [
        plan.values.map(({ variable, carrier }) => `${goName(variable)} := ${read(carrier)}`),
        plan.signsUrl && 'url := os.Getenv("WEBHOOK_URL")',
        parts.length > 0 && `signed := ${parts.length > 1 ? `bytes.Join([][]byte{${parts.join(", ")}}, nil)` : "body"}`,
        block("for _, secret := range secrets", checkSecret(plan)),
        "return false",
      ]),
      "",
    ],
    `var seen sync.Map // ${notes.seen}`,
    "",
    "// HandleWebhook takes the raw body and returns the status to answer with.",
    block("func HandleWebhook(headers http.Header, body []byte) int", [
      `// ${notes.secrets}`,
      plan.verifies && [
        `secrets := []string{os.Getenv("${environment.current}"), os.Getenv("${environment.previous}")}`,
        block("if !Verify(headers, body, secrets)", "return http.StatusUnauthorized"),
      ],
      `// ${notes.identity}`,
      `id := ${read(plan.identity)}`,
      block('if _, repeated := seen.Load(id); repeated && id != ""', "return http.StatusOK"),
      `// ${notes.work}`,
      "seen.Store(id, true)",
      "return http.StatusAccepted",
    ]),
  ];
  const code = [main, Object.entries(HELPERS).map(([name, lines]) => uses(main, name) && ["", lines])];
  const imports = PACKAGES.map((path) => uses(code, path.replace(/.*\//, "")) && `\t"${path}"`);
  return [`// ${plan.title}`, "package webhook", "", "import (", imports, ")", "", code];
}
