"use client";

import type { ReactNode } from "react";
import { ErrorState } from "@/components/ui/states";

export default function PageError(): ReactNode {
  return (
    <main className="grid min-h-dvh place-items-center">
      <h1 className="sr-only">Error</h1>
      <ErrorState error={new Error("This page failed to show.")} onRetry={() => window.location.reload()} />
    </main>
  );
}
