"use client";

import { Link2Off } from "lucide-react";
import { type ReactNode, useEffect, useMemo, useState } from "react";
import { createApiClient } from "@/components/api/client";
import { ApiContext, useApiQuery } from "@/components/api/hooks";
import { EmptyState, Loaded } from "@/components/ui/states";
import { WorkspaceProvider } from "@/components/workspace/workspace";
import { PortalFrame } from "./portal-frame";
import { usePortalToken } from "./use-portal-token";

interface Props {
  projectId: string;
  children: ReactNode;
}

export function Portal({ projectId, children }: Props): ReactNode {
  const token = usePortalToken(projectId);
  const [refusedToken, setRefusedToken] = useState<string>();
  const api = useMemo(
    () => token && createApiClient({ token, onUnauthenticated: () => setRefusedToken(token) }),
    [token],
  );
  if (token === undefined) return null;
  if (!api || token === refusedToken) return <LinkEnded />;
  return (
    <ApiContext key={token} value={api}>
      <PortalWorkspace projectId={projectId}>{children}</PortalWorkspace>
    </ApiContext>
  );
}

function PortalWorkspace({ projectId, children }: Props): ReactNode {
  return (
    <Loaded query={useApiQuery("/portal/session", {})}>
      {({ project, application, capabilities }) => {
        // The address decides who may frame this page, so it must be that of the token's own project.
        if (project.id !== projectId) return <LinkEnded />;
        const caller = { type: "portal", id: "", name: "", applicationId: application.id, capabilities } as const;
        return (
          <WorkspaceProvider
            basePath={`/portal/${projectId}`}
            project={project}
            application={application}
            caller={caller}
          >
            <PortalFrame project={project} applicationName={application.name}>
              {children}
            </PortalFrame>
          </WorkspaceProvider>
        );
      }}
    </Loaded>
  );
}

function LinkEnded(): ReactNode {
  // It tells nothing else, so any page that may frame the portal may hear it.
  useEffect(() => window.parent.postMessage({ type: "hookyard:expired" }, "*"), []);
  return (
    <main className="grid min-h-dvh place-items-center">
      <h1 className="sr-only">Webhooks</h1>
      <EmptyState icon={Link2Off} title="This link has expired or is incomplete">
        Go back to where you opened it, and open it again.
      </EmptyState>
    </main>
  );
}
