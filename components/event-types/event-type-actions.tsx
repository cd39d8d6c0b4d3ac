"use client";

import { useQueryClient } from "@tanstack/react-query";
import { Archive, ArchiveRestore, Pencil, Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { useApiMutation } from "@/components/api/hooks";
import { Button } from "@/components/ui/button";
import { useConfirm } from "@/components/ui/confirm";
import { Menu, MenuItem } from "@/components/ui/menu";
import type { EventType } from "./event-type-detail";
import { EventTypeDialog } from "./event-type-dialog";

export function EventTypeActions({ type }: { type: EventType }): ReactNode {
  const confirm = useConfirm();
  const queryClient = useQueryClient();
  const [editing, setEditing] = useState(false);
  const close = (): void => setEditing(false);
  const params = { name: type.name };
  const change = useApiMutation("patch", "/event-type/{name}", { done: "Event type saved" });
  const remove = useApiMutation("delete", "/event-type/{name}", {
    done: "Event type deleted",
    // Only the list is read again: the open type would answer 404.
    refresh: false,
    onSuccess: () => queryClient.refetchQueries({ predicate: ({ queryKey }) => queryKey.includes("/event-type") }),
  });

  async function archive(): Promise<void> {
    const description = "It leaves the catalogue and cannot be chosen anew. Endpoints that have it go on getting it.";
    if (await confirm({ title: `Archive ${type.name}?`, description, action: "Archive" })) {
      change.mutate({ params, body: { archived: true } });
    }
  }

  async function expunge(): Promise<void> {
    const description = "Its description and schemas are lost for good. Its messages stay in the log.";
    if (await confirm({ title: `Delete ${type.name}?`, description, action: "Delete event type" })) {
      remove.mutate({ params, query: { expunge: true } });
    }
  }

  return (
    <>
      <Button size="sm" icon={Pencil} onClick={() => setEditing(true)}>
        Edit
      </Button>
      <Menu>
        {type.archived ? (
          <MenuItem icon={ArchiveRestore} onSelect={() => change.mutate({ params, body: { archived: false } })}>
            Restore
          </MenuItem>
        ) : (
          <MenuItem icon={Archive} onSelect={archive}>
            Archive
          </MenuItem>
        )}
        <MenuItem danger icon={Trash2} onSelect={expunge}>
          Delete
        </MenuItem>
      </Menu>
      {editing && <EventTypeDialog type={type} onSaved={close} onClose={close} />}
    </>
  );
}
