"use client";

import { Boxes } from "lucide-react";
import type { ReactNode } from "react";
import { useApiQuery } from "@/components/api/hooks";
import { RequestError } from "@/components/api/request-error";
import { EndpointList } from "@/components/endpoints/endpoint-list";
import { SharedSecretRow } from "@/components/secrets/shared-secret-row";
import { SharedSecrets } from "@/components/secrets/shared-secrets";
import { ButtonLink } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { EmptyState, Loaded } from "@/components/ui/states";
import { useWorkspace } from "@/components/workspace/workspace";
import { SectionHeading } from "./section-heading";

export function Integrations(): ReactNode {
  return (
    <>
      <SectionHeading title="Webhooks">
        Where messages for the <code>default</code> application go. If each customer needs endpoints of their own, give
        each an application.
      </SectionHeading>
      <DefaultApplication />
      <OneOffSecret />
    </>
  );
}

function DefaultApplication(): ReactNode {
  const { basePath } = useWorkspace();
  const query = useApiQuery("/app/{app}", { params: { app: "default" } });
  if (query.error instanceof RequestError && query.error.status === 404) {
    const action = <ButtonLink href={`${basePath}/applications`}>Go to applications</ButtonLink>;
    return (
      <Card>
        <EmptyState icon={Boxes} title="There is no default application" action={action}>
          Give an application the uid “default”, and its endpoints show here.
        </EmptyState>
      </Card>
    );
  }
  return (
    <Loaded query={query}>
      {(application) => (
        <>
          <EndpointList application={application} />
          <SharedSecrets application={application} />
        </>
      )}
    </Loaded>
  );
}

function OneOffSecret(): ReactNode {
  return (
    <Card
      flush
      title="One-off signing secret"
      description={
        <>
          Signs what you send to a bare URL with <code>POST /api/v1/notifications/webhook</code>.
        </>
      }
    >
      <Loaded query={useApiQuery("/app/{app}/secret", { params: { app: "one-off" } })}>
        {({ data }) => (
          <ul>
            {data.map((secret) => (
              <SharedSecretRow key={secret.name} app="one-off" secret={secret} />
            ))}
          </ul>
        )}
      </Loaded>
    </Card>
  );
}
