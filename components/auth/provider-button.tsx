"use client";

import { KeyRound } from "lucide-react";
import type { ReactNode } from "react";
import { useAction } from "@/components/api/hooks";
import { Button } from "@/components/ui/button";
import { signInWithProvider } from "./session";

/** Goes above a password form, where OpenID Connect is set up. */
export function ProviderButton({ provider, next }: { provider: string | undefined; next: string }): ReactNode {
  const start = useAction(() => signInWithProvider(next), { refresh: false });
  if (!provider) return null;
  return (
    <>
      <Button icon={KeyRound} busy={start.isPending} onClick={() => start.mutate()}>
        Continue with {provider}
      </Button>
      <p className="flex items-center gap-3 text-xs text-muted before:flex-1 before:border-t after:flex-1 after:border-t">
        or
      </p>
    </>
  );
}
