"use client";

import { CopyPlus, Pencil, Trash2 } from "lucide-react";
import { useParams, useRouter } from "next/navigation";
import type { ReactNode } from "react";
import { useApiMutation, useApiQuery } from "@/components/api/hooks";
import { FormatCard } from "@/components/endpoints/format-card";
import { Badge } from "@/components/ui/badge";
import { ButtonLink, IconButton } from "@/components/ui/button";
import { useConfirm } from "@/components/ui/confirm";
import { PageHeader } from "@/components/ui/page-header";
import { Loaded } from "@/components/ui/states";
import { useWorkspace } from "@/components/workspace/workspace";
import { type Format, toFormatDraft } from "./format-draft";
import { ReceiverCode } from "./receiver-code";
import { RequestPreview } from "./request-preview";

export function FormatScreen(): ReactNode {
  const { basePath, can } = useWorkspace();
  const { name } = useParams<{ name: string }>();
  return (
    <Loaded query={useApiQuery("/format/{name}", { params: { name } })}>
      {(format) => (
        <>
          <PageHeader
            title={format.name}
            badge={format.preset ? <Badge>Preset</Badge> : <Badge tone="accent">Custom</Badge>}
            back={{ href: `${basePath}/formats`, label: "Formats" }}
            actions={can("project:manage") && <Actions format={format} />}
          />
          <div className="grid grid-cols-1 items-start gap-4 xl:grid-cols-2">
            <div className="flex flex-col gap-4">
              <FormatCard name={format.name} />
              <RequestPreview draft={toFormatDraft(format)} />
            </div>
            <ReceiverCode format={format.name} />
          </div>
        </>
      )}
    </Loaded>
  );
}

function Actions({ format: { name, preset } }: { format: Format }): ReactNode {
  const router = useRouter();
  const confirm = useConfirm();
  const formats = `${useWorkspace().basePath}/formats`;
  const remove = useApiMutation("delete", "/format/{name}", {
    done: "Format deleted",
    refresh: false,
    onSuccess: () => router.push(formats),
  });

  async function ask(): Promise<void> {
    const description = "It cannot be brought back. A format that something still uses is not deleted.";
    if (await confirm({ title: `Delete ${name}?`, description, action: "Delete format" }))
      remove.mutate({ params: { name } });
  }

  return (
    <>
      <ButtonLink icon={CopyPlus} href={`${formats}/new?from=${name}`}>
        Make a copy
      </ButtonLink>
      {!preset && (
        <>
          <ButtonLink icon={Pencil} href={`${formats}/edit/${name}`}>
            Edit
          </ButtonLink>
          <IconButton icon={Trash2} label="Delete format" onClick={ask} />
        </>
      )}
    </>
  );
}
