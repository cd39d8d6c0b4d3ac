import type { ReactNode } from "react";
import { NewFormatScreen } from "@/components/formats/format-editor";
import { Allowed } from "@/components/workspace/allowed";

export const metadata = { title: "New format" };

export default function Page(): ReactNode {
  return (
    <Allowed to="project:manage">
      <NewFormatScreen />
    </Allowed>
  );
}
