"use client";

import type { ReactNode } from "react";
import { useApiQuery } from "@/components/api/hooks";
import type { ItemOf } from "@/components/api/types";
import { Card } from "@/components/ui/card";
import { CodeBlock } from "@/components/ui/code-block";
import { Facts } from "@/components/ui/facts";
import { Notice } from "@/components/ui/notice";
import { Loaded } from "@/components/ui/states";
import type { Definition } from "@/lib/signing/format";

type Format = ItemOf<"/format">;

export function ReplayWarning({ format }: { format: Pick<Format, "protectsAgainstReplay"> }): ReactNode {
  if (format.protectsAgainstReplay) return null;
  return (
    <Notice tone="warning">
      This format signs no timestamp, so it gives the receiver no protection against a replayed request.
    </Notice>
  );
}

export function DefinitionFacts({ definition }: { definition: Definition & { name?: string } }): ReactNode {
  const { name, algorithm, key, encoding, signed, signature, headers, body, envelope } = definition;
  const signs = algorithm !== "none";
  return (
    <div className="space-y-3">
      <Facts
        facts={{
          Name: name,
          Signature: signs ? `${algorithm.toUpperCase()}, in ${encoding}` : "None",
          Key:
            signs &&
            algorithm !== "ed25519" &&
            (key === "text" ? "The secret’s text" : `The secret, decoded from ${key}`),
          "Signed text": signs && <code>{signed}</code>,
          "Written as": signs && <code>{signature}</code>,
          Headers: Object.entries(headers).map(([header, template]) => (
            <code key={header} className="block">
              {header}: <span className="text-muted">{template}</span>
            </code>
          )),
          Body: body === "exact" ? "The payload’s own bytes" : "Re-serialized, as JSON.stringify writes it",
        }}
      />
      {envelope && <CodeBlock json label="envelope" code={JSON.stringify(envelope)} />}
    </div>
  );
}

export function FormatCard({ name }: { name: string }): ReactNode {
  return (
    <Card title="Format">
      <Loaded query={useApiQuery("/format/{name}", { params: { name } })}>
        {(format) => (
          <div className="space-y-3">
            <DefinitionFacts definition={format} />
            <ReplayWarning format={format} />
          </div>
        )}
      </Loaded>
    </Card>
  );
}
