"use client";

import { Upload } from "lucide-react";
import { type ReactNode, useRef } from "react";
import { Button } from "./button";

interface Props {
  accept?: string;
  onFile: (file: File) => void;
  children: ReactNode;
}

export function FileButton({ accept, onFile, children }: Props): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <Button icon={Upload} onClick={() => input.current?.click()}>
        {children}
      </Button>
      <input
        ref={input}
        hidden
        type="file"
        accept={accept}
        onChange={({ target }) => {
          if (target.files?.[0]) onFile(target.files[0]);
          // Else choosing the same file again, after mending it, would do nothing.
          target.value = "";
        }}
      />
    </>
  );
}
