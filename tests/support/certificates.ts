import { generate } from "selfsigned";

export type KeyAndCertificate = { key: string; cert: string };
export type Authority = {
  cert: string;
  issue(names: string[], dates?: { notBeforeDate: Date; notAfterDate: Date }): Promise<KeyAndCertificate>;
};

const KEY = { keyType: "ec", algorithm: "sha256" } as const;
const DNS_NAME = 2;
const IP_ADDRESS = 7;

/** A private certificate authority that lives for one run, so that no key is kept in the repository. */
export async function createAuthority(): Promise<Authority> {
  const root = await generate([{ name: "commonName", value: "Hookyard test authority" }], {
    ...KEY,
    extensions: [{ name: "basicConstraints", cA: true }],
  });
  return {
    cert: root.cert,
    async issue(names, dates) {
      const altNames = names.map((name) =>
        /^[\d.]+$/.test(name) ? ({ type: IP_ADDRESS, ip: name } as const) : ({ type: DNS_NAME, value: name } as const),
      );
      const leaf = await generate([{ name: "commonName", value: "Hookyard test receiver" }], {
        ...KEY,
        ...dates,
        ca: { key: root.private, cert: root.cert },
        extensions: [{ name: "subjectAltName", altNames }],
      });
      return { key: leaf.private, cert: leaf.cert };
    },
  };
}
