import type { ReactNode } from "react";
import { AuditLog } from "@/components/audit/audit-log";
import { Allowed } from "@/components/workspace/allowed";

export const metadata = { title: "Audit log" };

export default function Page(): ReactNode {
  return (
    <Allowed to="project:manage">
      <AuditLog />
    </Allowed>
  );
}
