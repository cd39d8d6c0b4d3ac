import type { ReactNode } from "react";
import { EditFormatScreen } from "@/components/formats/format-editor";
import { Allowed } from "@/components/workspace/allowed";

export const metadata = { title: "Edit format" };

export default function Page(): ReactNode {
  return (
    <Allowed to="project:manage">
      <EditFormatScreen />
    </Allowed>
  );
}
