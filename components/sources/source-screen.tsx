"use client";

import { Pencil, ScrollText, Trash2 } from "lucide-react";
import Link from "next/link";
import { useParams, useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import { useApiMutation, useApiQuery } from "@/components/api/hooks";
import { useApiList } from "@/components/api/use-api-list";
import { Button, ButtonLink, IconButton } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { useConfirm } from "@/components/ui/confirm";
import { CopyField } from "@/components/ui/copy";
import { Facts } from "@/components/ui/facts";
import { PageHeader } from "@/components/ui/page-header";
import { PagedList } from "@/components/ui/paged-list";
import { RelativeTime } from "@/components/ui/relative-time";
import { Loaded } from "@/components/ui/states";
import { useWorkspace } from "@/components/workspace/workspace";
import { type Source, SourceDialog } from "./source-dialog";
import { SourceSecret } from "./source-secret";

// Someone who is setting a provider up watches this list while they try.
const REFUSALS_REFRESH_MS = 5000;

export function SourceScreen(): ReactNode {
  const { basePath, can } = useWorkspace();
  const params = useParams<{ source: string }>();
  return (
    <Loaded query={useApiQuery("/source/{source}", { params: { source: params.source } })}>
      {(source) => (
        <>
          <PageHeader
            title={source.slug}
            description={source.description}
            back={{ href: `${basePath}/sources`, label: "Sources" }}
            actions={
              <>
                <ButtonLink
                  icon={ScrollText}
                  href={`${basePath}/log?view=messages&app=${source.appId}&type=${source.eventType}`}
                >
                  Messages
                </ButtonLink>
                {can("catalog:write") && <Actions source={source} />}
              </>
            }
          />
          <div className="mb-4 grid grid-cols-1 gap-4 xl:grid-cols-2">
            <Card title="URL" description="Give this to the provider. It takes JSON, forms and multipart forms.">
              <div className="space-y-3">
                <CopyField text={source.url} label="Copy URL" />
                <Facts
                  facts={{
                    Application: (
                      <Link className="link" href={`${basePath}/applications/${source.appId}`}>
                        {source.appName}
                      </Link>
                    ),
                    "Event type": source.eventType,
                  }}
                />
              </div>
            </Card>
            <SourceSecret source={source} />
          </div>
          <Refusals source={source.id} />
        </>
      )}
    </Loaded>
  );
}

function Refusals({ source }: { source: string }): ReactNode {
  const list = useApiList("/source/{source}/refusal", { params: { source } }, { refreshMs: REFUSALS_REFRESH_MS });
  return (
    <Card flush title="Recent refusals" description="Callbacks that were turned away, and so made no message.">
      <PagedList list={list} empty={<p className="p-4 text-muted">None.</p>}>
        {(refusals) => (
          <ul className="divide-y">
            {refusals.map(({ id, reason, detail, timestamp }) => (
              <li key={id} className="flex gap-4 px-4 py-2.5">
                <div className="min-w-0 flex-1">
                  <p className="font-medium first-letter:uppercase">{reason.replaceAll("_", " ")}</p>
                  <p className="text-muted wrap-anywhere">{detail}</p>
                </div>
                <RelativeTime time={timestamp} />
              </li>
            ))}
          </ul>
        )}
      </PagedList>
    </Card>
  );
}

function Actions({ source }: { source: Source }): ReactNode {
  const router = useRouter();
  const { basePath } = useWorkspace();
  const confirm = useConfirm();
  const [editing, setEditing] = useState(false);
  const close = (): void => setEditing(false);
  const remove = useApiMutation("delete", "/source/{source}", {
    done: "Source deleted",
    refresh: false,
    onSuccess: () => router.push(`${basePath}/sources`),
  });

  async function ask(): Promise<void> {
    const description = "Its URL stops taking callbacks at once. The messages that it made stay in the log.";
    if (await confirm({ title: `Delete ${source.slug}?`, description, action: "Delete source" })) {
      remove.mutate({ params: { source: source.id } });
    }
  }

  return (
    <>
      <Button icon={Pencil} onClick={() => setEditing(true)}>
        Edit
      </Button>
      <IconButton icon={Trash2} label="Delete source" onClick={ask} />
      {editing && <SourceDialog source={source} onSaved={close} onClose={close} />}
    </>
  );
}
