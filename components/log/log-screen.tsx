"use client";

import { Send } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Button } from "@/components/ui/button";
import { PageHeader } from "@/components/ui/page-header";
import { Tabs } from "@/components/ui/tabs";
import { useUrlState } from "@/components/ui/use-url-state";
import { useWorkspace } from "@/components/workspace/workspace";
import { AttemptLog } from "./attempt-log";
import { MessageLog } from "./message-log";
import { SendMessageDialog } from "./send-message-dialog";

export function LogScreen(): ReactNode {
  const { can } = useWorkspace();
  const [url, setUrl] = useUrlState(["view", "app", "msg"]);
  const [composing, setComposing] = useState(false);

  function showSent(msg: string): void {
    setComposing(false);
    // It may have gone to another application than the one in view.
    setUrl({ view: "messages", app: "", msg });
  }

  return (
    <>
      <PageHeader
        title="Log"
        actions={
          can("messages:send") && (
            <Button icon={Send} onClick={() => setComposing(true)}>
              Send a message
            </Button>
          )
        }
      />
      <div className="-mt-3">
        <Tabs
          label="Log"
          value={url.view}
          onChange={(view) => setUrl({ view: view === "attempts" ? "" : view })}
          tabs={[
            { value: "attempts", label: "Attempts", content: <AttemptLog /> },
            { value: "messages", label: "Messages", content: <MessageLog /> },
          ]}
        />
      </div>
      {composing && <SendMessageDialog app={url.app} onSent={showSent} onClose={() => setComposing(false)} />}
    </>
  );
}
