"use client";

import { useParams, useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import { useAction, useApiQuery } from "@/components/api/hooks";
import { Button, ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { useConfirm } from "@/components/ui/confirm";
import { Field, Form, FormActions } from "@/components/ui/form";
import { Input } from "@/components/ui/input";
import { PageHeader } from "@/components/ui/page-header";
import { Loaded } from "@/components/ui/states";
import { useUrlState } from "@/components/ui/use-url-state";
import { useWorkspace } from "@/components/workspace/workspace";
import type { Definition } from "@/lib/signing/format";
import { fromFormatDraft, STARTING_POINT, toFormatDraft } from "./format-draft";
import { FormatFields } from "./format-fields";
import { RequestPreview } from "./request-preview";

/** `?from=` names a format to start from. */
export function NewFormatScreen(): ReactNode {
  const [{ from }] = useUrlState(["from"]);
  const original = useApiQuery("/format/{name}", { params: { name: from } }, { enabled: from !== "" });
  if (from === "") return <Editor start={STARTING_POINT} />;
  return <Loaded query={original}>{(format) => <Editor start={format} />}</Loaded>;
}

export function EditFormatScreen(): ReactNode {
  const { name } = useParams<{ name: string }>();
  const saved = useApiQuery("/format/{name}", { params: { name } });
  return <Loaded query={saved}>{(format) => <Editor start={format} savedName={name} />}</Loaded>;
}

function Editor({ start, savedName }: { start: Definition; savedName?: string }): ReactNode {
  const router = useRouter();
  const confirm = useConfirm();
  const formats = `${useWorkspace().basePath}/formats`;
  const [name, setName] = useState("");
  const [draft, setDraft] = useState(toFormatDraft(start));
  const save = useAction(
    async (api) =>
      savedName
        ? api.call("put", "/format/{name}", { params: { name: savedName }, body: fromFormatDraft(draft) })
        : api.call("post", "/format", { body: { ...fromFormatDraft(draft), name } }),
    { done: "Format saved", inForm: true, onSuccess: (format) => router.push(`${formats}/view/${format.name}`) },
  );

  async function submit(): Promise<void> {
    const description = "Its endpoints send the new way from their next attempt on. Receivers must be ready for it.";
    if (!savedName || (await confirm({ title: `Change ${savedName}?`, description, action: "Change format" }))) {
      save.mutate();
    }
  }

  const back = savedName
    ? { href: `${formats}/view/${savedName}`, label: savedName }
    : { href: formats, label: "Formats" };
  return (
    <>
      <PageHeader title={savedName ? `Edit ${savedName}` : "New format"} back={back} />
      <div className="grid grid-cols-1 items-start gap-4 xl:grid-cols-2">
        <Form onSubmit={submit} error={save.error}>
          {!savedName && (
            <Card>
              <Field label="Name" name="name">
                <Input required placeholder="acme" value={name} onValue={setName} />
              </Field>
            </Card>
          )}
          <FormatFields draft={draft} onChange={(changes) => setDraft({ ...draft, ...changes })} />
          <FormActions>
            <ButtonLink href={back.href}>Cancel</ButtonLink>
            <Button type="submit" variant="primary" busy={save.isPending}>
              Save format
            </Button>
          </FormActions>
        </Form>
        <div className="xl:sticky xl:top-4">
          <RequestPreview explainReplay draft={draft} />
        </div>
      </div>
    </>
  );
}
