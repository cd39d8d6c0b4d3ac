import { redirect } from "next/navigation";
import type { ReactNode } from "react";
import { NoProject } from "@/components/auth/no-project";
import { projectsOf } from "@/lib/access/member-scope";
import { readVisitor } from "./visitor";

export default async function StartPage(): Promise<ReactNode> {
  const { services, user } = await readVisitor();
  if (!user) redirect("/sign-in");
  const [project] = await projectsOf(services.prisma, user.id);
  if (project) redirect(`/p/${project.id}`);
  return <NoProject email={user.email} />;
}
