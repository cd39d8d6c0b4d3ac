"use client";

import type { ReactNode } from "react";
import { Button } from "./button";
import { CopyField } from "./copy";
import { Dialog } from "./dialog";
import { FormActions } from "./form";

interface Props {
  title: string;
  description: ReactNode;
  text: string;
  /** Names the copy button: "key", "link". */
  label: string;
  onClose: () => void;
  children?: ReactNode;
}

/** Shows a key or link that has just been made. */
export function CopyDialog({ text, label, children, ...dialog }: Props): ReactNode {
  return (
    <Dialog {...dialog}>
      <div className="flex flex-col gap-4">
        <CopyField text={text} label={`Copy ${label}`} />
        <FormActions>
          {children}
          <Button variant="primary" onClick={dialog.onClose}>
            Done
          </Button>
        </FormActions>
      </div>
    </Dialog>
  );
}
