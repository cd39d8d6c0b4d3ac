"use client";

import { type ReactNode, useLayoutEffect } from "react";
import type { AnswerOf } from "@/components/api/types";
import { Badge } from "@/components/ui/badge";
import { LinkTabs } from "@/components/ui/tabs";
import { useWorkspace } from "@/components/workspace/workspace";

interface Props {
  project: AnswerOf<"get", "/portal/session">["project"];
  applicationName: string;
  children: ReactNode;
}

export function PortalFrame({ project: { name, logo, color }, applicationName, children }: Props): ReactNode {
  const { basePath, can } = useWorkspace();
  // On the root, because dialogs and menus are rendered outside this element.
  useLayoutEffect(() => document.documentElement.style.setProperty("--brand", color), [color]);
  const isReadOnly = !can("endpoints:write") && !can("secrets:write") && !can("attempts:create");
  return (
    <>
      <header className="border-b bg-canvas">
        <div className="mx-auto flex max-w-6xl flex-wrap items-end justify-between gap-x-8 px-4 sm:px-6">
          <div className="flex h-12 min-w-0 items-center gap-2">
            {logo && <img src={logo} alt="" className="h-6 max-w-32 object-contain" />}
            <span className="truncate font-semibold">{name}</span>
            <span className="truncate text-muted">Webhooks for {applicationName}</span>
            {isReadOnly && <Badge>Read-only</Badge>}
          </div>
          <div className="-mb-5.25 sm:[&_a]:h-12.25">
            <LinkTabs
              label="Main"
              tabs={[
                { href: basePath, label: "Endpoints" },
                { href: `${basePath}/log`, label: "Log" },
                { href: `${basePath}/event-types`, label: "Event types" },
              ]}
            />
          </div>
        </div>
      </header>
      <main className="mx-auto max-w-6xl px-4 py-5 sm:px-6">{children}</main>
    </>
  );
}
