"use client";

import { Menu } from "lucide-react";
import { Dialog } from "radix-ui";
import { type ReactNode, useState } from "react";
import { IconButton } from "@/components/ui/button";
import { useWorkspace } from "@/components/workspace/workspace";
import { Logo } from "./logo";
import { Sidebar } from "./sidebar";

export function Frame({ children }: { children: ReactNode }): ReactNode {
  const { project } = useWorkspace();
  const [menuOpen, setMenuOpen] = useState(false);
  return (
    <div className="min-h-dvh lg:pl-56">
      <a href="#content" className="fixed top-2 left-2 z-50 rounded-md bg-raised px-3 py-2 shadow-lg not-focus:sr-only">
        Skip to content
      </a>
      <aside className="fixed inset-y-0 left-0 hidden w-56 overflow-y-auto border-r bg-canvas lg:block">
        <Sidebar />
      </aside>
      <header className="sticky top-0 z-20 flex h-12 items-center gap-2 border-b bg-canvas px-2 lg:hidden">
        <Dialog.Root open={menuOpen} onOpenChange={setMenuOpen}>
          <Dialog.Trigger asChild>
            <IconButton icon={Menu} label="Open the menu" />
          </Dialog.Trigger>
          <Dialog.Portal>
            <Dialog.Overlay className="fixed inset-0 z-40 animate-fade bg-scrim" />
            <Dialog.Content
              aria-describedby={undefined}
              className="fixed inset-y-0 left-0 z-40 w-64 animate-fade overflow-y-auto border-r bg-canvas"
            >
              <Dialog.Title className="sr-only">Menu</Dialog.Title>
              <Sidebar onNavigate={() => setMenuOpen(false)} />
            </Dialog.Content>
          </Dialog.Portal>
        </Dialog.Root>
        <Logo className="size-5 shrink-0" />
        <span className="truncate font-semibold">{project.name}</span>
      </header>
      <main id="content" tabIndex={-1} className="mx-auto max-w-7xl px-4 py-5 outline-none sm:px-8 sm:py-7">
        {children}
      </main>
    </div>
  );
}
