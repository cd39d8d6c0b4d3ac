import type { Metadata } from "next";
import type { ReactNode } from "react";
import { Portal } from "@/components/portal/portal";

export const metadata: Metadata = { title: { absolute: "Webhooks", template: "%s · Webhooks" } };

export default async function PortalLayout(props: {
  params: Promise<{ project: string }>;
  children: ReactNode;
}): Promise<ReactNode> {
  const { project } = await props.params;
  return <Portal projectId={project}>{props.children}</Portal>;
}
