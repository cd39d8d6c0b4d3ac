import { Compass } from "lucide-react";
import type { ReactNode } from "react";
import { EmptyState } from "@/components/ui/states";

// Under /portal this page may be in a frame. A plain link loads anew, so the dashboard gets to refuse that.
export default function NotFound(): ReactNode {
  return (
    <main className="grid min-h-dvh place-items-center">
      <h1 className="sr-only">Not found</h1>
      <EmptyState
        icon={Compass}
        title="There is no page here"
        action={
          <a href="/" className="link">
            Go to the start
          </a>
        }
      >
        The link may be old, or cut short.
      </EmptyState>
    </main>
  );
}
