"use client";

import { Download } from "lucide-react";
import type { ReactNode } from "react";
import { useAction } from "@/components/api/hooks";
import type { QueryOf } from "@/components/api/types";
import { Button } from "@/components/ui/button";

// Some browsers read the file only after the click has returned.
const KEEP_FILE_MS = 60_000;

/** Not a plain link, which could carry neither the project's header nor a portal's token. */
export function ExportButton({ query }: { query: QueryOf<"get", "/attempt/export"> }): ReactNode {
  const download = useAction(
    async (api) => {
      const href = URL.createObjectURL(await (await api.send("get", "/attempt/export", { query })).blob());
      Object.assign(document.createElement("a"), { href, download: "attempts.csv" }).click();
      setTimeout(() => URL.revokeObjectURL(href), KEEP_FILE_MS);
    },
    { refresh: false },
  );
  return (
    <Button icon={Download} busy={download.isPending} onClick={() => download.mutate()}>
      Export CSV
    </Button>
  );
}
