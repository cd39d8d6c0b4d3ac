import type { ReactNode } from "react";
import { Members } from "@/components/members/members";
import { Allowed } from "@/components/workspace/allowed";

export const metadata = { title: "Members" };

export default function Page(): ReactNode {
  return (
    <Allowed to="members:manage">
      <Members />
    </Allowed>
  );
}
