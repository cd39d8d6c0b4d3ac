import type { ReactNode } from "react";
import { Dashboard } from "@/components/shell/dashboard";

export default async function ProjectLayout(props: {
  params: Promise<{ project: string }>;
  children: ReactNode;
}): Promise<ReactNode> {
  const { project } = await props.params;
  return <Dashboard projectId={project}>{props.children}</Dashboard>;
}
