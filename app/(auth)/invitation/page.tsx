import type { ReactNode } from "react";
import { Invitation } from "@/components/auth/invitation";
import { readVisitor } from "../visitor";

export const metadata = { title: "Invitation" };

export default async function InvitationPage(): Promise<ReactNode> {
  const { services, user } = await readVisitor();
  return <Invitation signedInAs={user?.email} provider={services.config.oidc?.name} />;
}
