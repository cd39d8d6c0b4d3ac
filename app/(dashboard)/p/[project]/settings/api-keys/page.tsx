import type { ReactNode } from "react";
import { ApiKeys } from "@/components/api-keys/api-keys";
import { Allowed } from "@/components/workspace/allowed";

export const metadata = { title: "API keys" };

export default function Page(): ReactNode {
  return (
    <Allowed to="api-keys:manage">
      <ApiKeys />
    </Allowed>
  );
}
