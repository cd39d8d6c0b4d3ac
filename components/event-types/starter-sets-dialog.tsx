"use client";

import type { ReactNode } from "react";
import { useApiMutation, useApiQuery } from "@/components/api/hooks";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { Dialog } from "@/components/ui/dialog";
import { plural } from "@/components/ui/quantities";
import { Loaded } from "@/components/ui/states";
import { toast } from "@/components/ui/toast";

export function StarterSetsDialog({ onClose }: { onClose: () => void }): ReactNode {
  const register = useApiMutation("post", "/starter-set/{set}/register", {
    onSuccess({ created }) {
      toast(created > 0 ? `${plural(created, "event type")} added` : "You have all of these already");
      onClose();
    },
  });
  return (
    <Dialog
      wide
      title="Starter sets"
      description="Each type comes with a description, a schema and an example. Those that you have are left alone."
      onClose={onClose}
    >
      <Loaded query={useApiQuery("/starter-set", {})}>
        {({ data }) => (
          <div className="flex flex-col gap-3">
            {data.map(({ id: set, name, eventTypes }) => (
              <Card
                key={set}
                title={name}
                actions={
                  <Button
                    busy={register.isPending && register.variables.params.set === set}
                    onClick={() => register.mutate({ params: { set } })}
                  >
                    Add {plural(eventTypes.length, "type")}
                  </Button>
                }
              >
                <p className="text-muted">{eventTypes.join(", ")}</p>
              </Card>
            ))}
          </div>
        )}
      </Loaded>
    </Dialog>
  );
}
