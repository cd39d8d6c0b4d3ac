import type { ComponentProps, ReactNode } from "react";
import { Select } from "@/components/ui/input";
import type { Role } from "@/lib/http/scope";

export const ROLE_WORDS: Record<Role, { label: string; may: string }> = {
  owner: { label: "Owner", may: "May do everything, also manage members and create or delete projects." },
  manager: { label: "Manager", may: "May do what a developer may, and manage API keys, formats and settings." },
  developer: { label: "Developer", may: "May change endpoints, reveal secrets, send and redeliver." },
  viewer: { label: "Viewer", may: "May read endpoints and the log, but change nothing and see no secret." },
};

type Props = Omit<ComponentProps<typeof Select>, "onValue"> & { value: Role; onValue: (role: Role) => void };

export function RoleSelect({ onValue, ...props }: Props): ReactNode {
  return (
    <Select onValue={(role) => onValue(role as Role)} {...props}>
      {Object.entries(ROLE_WORDS).map(([role, { label }]) => (
        <option key={role} value={role}>
          {label}
        </option>
      ))}
    </Select>
  );
}
