"use client";

import { useRouter } from "next/navigation";
import { type ReactNode, useState } from "react";
import { useApiMutation } from "@/components/api/hooks";
import type { AnswerOf } from "@/components/api/types";
import { DefinitionFacts } from "@/components/endpoints/format-card";
import { Button, ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Field } from "@/components/ui/form";
import { FormDialog } from "@/components/ui/form-dialog";
import { Input } from "@/components/ui/input";
import { Notice } from "@/components/ui/notice";
import { useWorkspace } from "@/components/workspace/workspace";
import type { Definition } from "@/lib/signing/format";

type Result = AnswerOf<"post", "/format/detect">;

export function DetectResult({ result: { matches, hints } }: { result: Result }): ReactNode {
  const { basePath, can } = useWorkspace();
  const [saving, setSaving] = useState<Definition>();
  return (
    <>
      {matches.length > 0 ? (
        <Notice tone="success" title="The signature verifies" />
      ) : (
        <Notice tone="danger" title="No format produces this signature" />
      )}
      {hints.map((hint) => (
        <Notice key={hint}>{hint}</Notice>
      ))}
      {matches.map(({ format, preset }) => (
        <Card
          key={preset ?? JSON.stringify(format)}
          title={preset ? `The preset ${preset}` : "A format that is no preset"}
          actions={
            preset ? (
              <ButtonLink href={`${basePath}/formats/view/${preset}`}>Open</ButtonLink>
            ) : (
              can("project:manage") && (
                <Button variant="primary" onClick={() => setSaving(format)}>
                  Save as a format
                </Button>
              )
            )
          }
        >
          <DefinitionFacts definition={format} />
        </Card>
      ))}
      {saving && <SaveDialog definition={saving} onClose={() => setSaving(undefined)} />}
    </>
  );
}

function SaveDialog({ definition, onClose }: { definition: Definition; onClose: () => void }): ReactNode {
  const router = useRouter();
  const { basePath } = useWorkspace();
  const [name, setName] = useState("");
  const save = useApiMutation("post", "/format", {
    done: "Format saved",
    inForm: true,
    onSuccess: (format) => router.push(`${basePath}/formats/view/${format.name}`),
  });
  return (
    <FormDialog
      title="Save as a format"
      description="Endpoints and sources can then choose it. The secret is not part of it."
      action="Save format"
      request={save}
      onSubmit={() => save.mutate({ body: { ...definition, name } })}
      onClose={onClose}
    >
      <Field label="Name" name="name">
        <Input required placeholder="acme" value={name} onValue={setName} />
      </Field>
    </FormDialog>
  );
}
