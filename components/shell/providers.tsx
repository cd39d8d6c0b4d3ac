"use client";

import { QueryClient, QueryClientProvider } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { RequestError } from "@/components/api/request-error";
import { ConfirmProvider } from "@/components/ui/confirm";
import { Toaster } from "@/components/ui/toast";

function createQueryClient(): QueryClient {
  const retry = (failures: number, error: Error): boolean =>
    failures < 2 && error instanceof RequestError && error.isTransient;
  // "always": a browser with no internet can still reach a Hookyard on the same machine.
  return new QueryClient({
    defaultOptions: {
      queries: { retry, staleTime: 2000, networkMode: "always" },
      mutations: { networkMode: "always" },
    },
  });
}

export function Providers({ children }: { children: ReactNode }): ReactNode {
  const [queryClient] = useState(createQueryClient);
  return (
    <QueryClientProvider client={queryClient}>
      <ConfirmProvider>{children}</ConfirmProvider>
      <Toaster />
    </QueryClientProvider>
  );
}
