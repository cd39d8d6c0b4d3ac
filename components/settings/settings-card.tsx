"use client";

import type { ReactNode } from "react";
import { useAction } from "@/components/api/hooks";
import type { AnswerOf, BodyOf } from "@/components/api/types";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Form, FormActions } from "@/components/ui/form";
import { useWorkspace } from "@/components/workspace/workspace";

export type Project = AnswerOf<"get", "/project">;

interface Props {
  title: string;
  description?: ReactNode;
  /** The settings to save. It may throw a field's error. */
  read: () => BodyOf<"patch", "/project">;
  /** Asked before saving; false stops it. */
  confirm?: () => Promise<boolean>;
  children: ReactNode;
}

/** Some of the project's settings, saved together. Without the permission they can only be read. */
export function SettingsCard({ title, description, read, confirm, children }: Props): ReactNode {
  const mayChange = useWorkspace().can("project:manage");
  const save = useAction((api) => api.call("patch", "/project", { body: read() }), { done: "Saved", inForm: true });

  async function submit(): Promise<void> {
    if ((await confirm?.()) !== false) save.mutate();
  }

  return (
    <Card title={title} description={description} className="max-w-3xl">
      <Form onSubmit={submit} error={save.error}>
        <fieldset disabled={!mayChange} className="flex min-w-0 flex-col gap-4">
          {children}
        </fieldset>
        {mayChange && (
          <FormActions>
            <Button type="submit" busy={save.isPending}>
              Save
            </Button>
          </FormActions>
        )}
      </Form>
    </Card>
  );
}
