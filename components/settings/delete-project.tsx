"use client";

import type { ReactNode } from "react";
import { useAction, useApiQuery } from "@/components/api/hooks";
import { leaveFor } from "@/components/auth/session";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { useConfirm } from "@/components/ui/confirm";
import { useWorkspace } from "@/components/workspace/workspace";

export function DeleteProject(): ReactNode {
  const { project } = useWorkspace();
  const confirm = useConfirm();
  const ownsAnother = useApiQuery("/me", {}).data?.projects.some(
    ({ id, role }) => role === "owner" && id !== project.id,
  );
  const remove = useAction(async (api) => {
    await api.call("delete", "/project/{project}", { params: { project: project.id } });
    return leaveFor("/");
  });

  async function ask(): Promise<void> {
    const confirmed = await confirm({
      title: `Delete ${project.name}?`,
      description:
        "Deliveries stop and its API keys stop working, at once. Its history goes too. This cannot be undone.",
      action: "Delete project",
      typeToConfirm: project.name,
    });
    if (confirmed) remove.mutate();
  }

  return (
    <Card
      title="Delete project"
      description={
        ownsAnother
          ? "Removes its applications, endpoints, keys and history for good."
          : "This is the only project that you own. Create another before you delete it."
      }
      className="max-w-3xl"
      actions={
        <Button variant="danger" disabled={!ownsAnother} busy={remove.isPending} onClick={ask}>
          Delete project
        </Button>
      }
    />
  );
}
