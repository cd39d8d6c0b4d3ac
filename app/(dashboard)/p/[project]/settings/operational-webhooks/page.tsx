import type { ReactNode } from "react";
import { OperationalWebhooks } from "@/components/settings/operational-webhooks";
import { Allowed } from "@/components/workspace/allowed";

export const metadata = { title: "Operational webhooks" };

export default function Page(): ReactNode {
  return (
    <Allowed to="project:manage">
      <OperationalWebhooks />
    </Allowed>
  );
}
