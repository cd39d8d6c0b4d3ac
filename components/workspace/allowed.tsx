"use client";

import { Lock } from "lucide-react";
import type { ReactNode } from "react";
import { EmptyState } from "@/components/ui/states";
import type { ProjectPermission } from "@/lib/http/permissions";
import { useWorkspace } from "./workspace";

/** For a page that nothing links to without the permission, but whose address can still be opened. */
export function Allowed({ to, children }: { to: ProjectPermission; children: ReactNode }): ReactNode {
  if (useWorkspace().can(to)) return children;
  return (
    <EmptyState icon={Lock} title="Your role does not include this">
      An owner of the project can change your role.
    </EmptyState>
  );
}
