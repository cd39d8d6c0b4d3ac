"use client";

import type { ReactNode } from "react";
import { useApiQuery } from "@/components/api/hooks";
import type { ItemOf } from "@/components/api/types";
import { Card } from "@/components/ui/card";
import { CodeBlock } from "@/components/ui/code-block";
import { Facts } from "@/components/ui/facts";
import { Notice } from "@/components/ui/notice";
import { Loaded } from "@/components/ui/states";

type Format = ItemOf<"/format">;

export function ReplayWarning({ format }: { format: Format }): ReactNode {
  if (format.protectsAgainstReplay) return null;
  return (
    <Notice tone="warning">
      This format signs no timestamp, so it gives the receiver no protection against a replayed request.
    </Notice>
  );
}

export function FormatCard({ name }: { name: string }): ReactNode {
  return (
    <Card title="Format">
      <Loaded query={useApiQuery("/format/{name}", { params: { name } })}>
        {(format) => {
          const signs = format.algorithm !== "none";
          return (
            <div className="space-y-3">
              <Facts
                facts={{
                  Name: format.name,
                  Signature: signs ? `${format.algorithm.toUpperCase()}, in ${format.encoding}` : "None",
                  "Signed text": signs && <code>{format.signed}</code>,
                  Headers: Object.entries(format.headers).map(([header, template]) => (
                    <code key={header} className="block">
                      {header}: <span className="text-muted">{template}</span>
                    </code>
                  )),
                  Body:
                    format.body === "exact" ? "The payload’s own bytes" : "Re-serialized, as JSON.stringify writes it",
                }}
              />
              {format.envelope && <CodeBlock json label="envelope" code={JSON.stringify(format.envelope)} />}
              <ReplayWarning format={format} />
            </div>
          );
        }}
      </Loaded>
    </Card>
  );
}
