import type { ReactNode } from "react";
import { PortalSettings } from "@/components/settings/portal-settings";
import { Allowed } from "@/components/workspace/allowed";

export const metadata = { title: "Portal" };

export default function Page(): ReactNode {
  return (
    <Allowed to="project:manage">
      <PortalSettings />
    </Allowed>
  );
}
