"use client";

import { FileUp, PackagePlus, Plus, Tags } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Button } from "@/components/ui/button";
import { Checkbox } from "@/components/ui/checkbox";
import { PageHeader } from "@/components/ui/page-header";
import { EmptyState } from "@/components/ui/states";
import { useUrlState } from "@/components/ui/use-url-state";
import { useWorkspace } from "@/components/workspace/workspace";
import { EventCatalogue } from "./event-catalogue";
import { EventTypeActions } from "./event-type-actions";
import type { EventType } from "./event-type-detail";
import { EventTypeDialog } from "./event-type-dialog";
import { ImportDialog } from "./import-dialog";
import { StarterSetsDialog } from "./starter-sets-dialog";

export function EventTypesScreen(): ReactNode {
  const mayWrite = useWorkspace().can("catalog:write");
  const [, setUrl] = useUrlState(["type"]);
  const [includeArchived, setIncludeArchived] = useState(false);
  const [dialog, setDialog] = useState<"new" | "import" | "starter">();
  const close = (): void => setDialog(undefined);

  function open({ name }: EventType): void {
    close();
    setUrl({ type: name });
  }

  const actions = (
    <>
      <Button icon={PackagePlus} onClick={() => setDialog("starter")}>
        Starter sets
      </Button>
      <Button icon={FileUp} onClick={() => setDialog("import")}>
        Import
      </Button>
      <Button variant="primary" icon={Plus} onClick={() => setDialog("new")}>
        New event type
      </Button>
    </>
  );
  const empty = (
    <EmptyState
      icon={Tags}
      title="No event types yet"
      action={mayWrite && <Button onClick={() => setDialog("starter")}>Begin with a starter set</Button>}
    >
      List what your product sends, so that each endpoint can choose. A message may also have a type that is not listed.
    </EmptyState>
  );
  return (
    <>
      <PageHeader
        title="Event types"
        description="The catalogue that endpoints choose from, and that your customers browse."
        actions={mayWrite && actions}
      />
      <EventCatalogue
        includeArchived={includeArchived}
        empty={empty}
        actions={mayWrite ? (type) => <EventTypeActions type={type} /> : undefined}
      />
      <Checkbox className="mt-3 w-fit text-muted" checked={includeArchived} onChange={setIncludeArchived}>
        Show archived types
      </Checkbox>
      {dialog === "new" && <EventTypeDialog onSaved={open} onClose={close} />}
      {dialog === "import" && <ImportDialog onClose={close} />}
      {dialog === "starter" && <StarterSetsDialog onClose={close} />}
    </>
  );
}
