"use client";

import { ImageIcon } from "lucide-react";
import Image from "next/image";
import { type ReactNode, useState } from "react";
import { Button } from "@/components/ui/button";
import { FileButton } from "@/components/ui/file-button";
import { Field } from "@/components/ui/form";

const TYPES = ["image/png", "image/jpeg", "image/webp", "image/gif", "image/svg+xml"];
const MAX_BYTES = 100_000;

async function readImage(file: File): Promise<string> {
  if (!TYPES.includes(file.type)) throw new Error(`${file.name} is not a PNG, JPEG, WebP, GIF or SVG image.`);
  if (file.size > MAX_BYTES)
    throw new Error(`${file.name} has ${Math.ceil(file.size / 1000)} KB. The limit is 100 KB.`);
  const bytes = Array.from(new Uint8Array(await file.arrayBuffer()), (byte) => String.fromCharCode(byte));
  const image = new window.Image();
  image.src = `data:${file.type};base64,${btoa(bytes.join(""))}`;
  await image.decode().catch(() => Promise.reject(new Error(`${file.name} cannot be read as an image.`)));
  return image.src;
}

export function LogoField({
  logo,
  onChange,
}: {
  logo: string | null;
  onChange: (logo: string | null) => void;
}): ReactNode {
  const [problem, setProblem] = useState<string>();

  function choose(file: File): void {
    setProblem(undefined);
    readImage(file).then(onChange, (error: Error) => setProblem(error.message));
  }

  return (
    <Field group label="Logo" name="portalLogo" error={problem} hint="PNG, JPEG, WebP, GIF or SVG, up to 100 KB.">
      <div className="flex flex-wrap items-center gap-2">
        <div className="grid h-12 min-w-12 place-items-center rounded-md border bg-canvas px-2 text-muted">
          {logo ? (
            <Image src={logo} alt="The logo" width={32} height={32} className="h-8 w-auto max-w-40 object-contain" />
          ) : (
            <ImageIcon />
          )}
        </div>
        <FileButton accept={TYPES.join()} onFile={choose}>
          Choose an image
        </FileButton>
        {logo && (
          <Button variant="ghost" onClick={() => onChange(null)}>
            Remove
          </Button>
        )}
      </div>
    </Field>
  );
}
