"use client";

import type { ReactNode } from "react";
import { useApiQuery } from "@/components/api/hooks";
import { Card } from "@/components/ui/card";
import { CodeBlock } from "@/components/ui/code-block";
import { Loaded } from "@/components/ui/states";
import { Tabs } from "@/components/ui/tabs";

export function ReceiverCode({ format }: { format: string }): ReactNode {
  const code = useApiQuery("/format/{name}/receiver-code", { params: { name: format } });
  return (
    <Card title="Receiver code" description="Verifies this format. Paste it into the receiver.">
      <Loaded query={code}>
        {({ data }) => (
          <div className="-mt-3">
            <Tabs
              label="Language"
              tabs={data.map(({ language, label, fileName, code }) => ({
                value: language,
                label,
                content: <CodeBlock label={fileName} code={code} className="max-h-120" />,
              }))}
            />
          </div>
        )}
      </Loaded>
    </Card>
  );
}
