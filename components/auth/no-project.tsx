"use client";

import type { ReactNode } from "react";
import { useAction } from "@/components/api/hooks";
import { Button } from "@/components/ui/button";
import { AuthCard } from "./auth-card";
import { leaveFor, signOut } from "./session";

export function NoProject({ email }: { email: string }): ReactNode {
  const leave = useAction(() => signOut().then(() => leaveFor("/sign-in")));
  return (
    <AuthCard title="You are in no project" description={`Ask a project’s owner for an invitation link for ${email}.`}>
      <Button busy={leave.isPending} onClick={() => leave.mutate()}>
        Sign out
      </Button>
    </AuthCard>
  );
}
