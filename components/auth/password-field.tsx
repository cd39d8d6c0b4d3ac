"use client";

import { Eye, EyeOff } from "lucide-react";
import { type ReactNode, useState } from "react";
import { IconButton } from "@/components/ui/button";
import { Field } from "@/components/ui/form";
import { Input } from "@/components/ui/input";

interface Props {
  label?: string;
  name?: string;
  isNew?: boolean;
  value: string;
  onValue: (value: string) => void;
}

export function PasswordField({ label = "Password", name = "password", isNew, value, onValue }: Props): ReactNode {
  const [shown, setShown] = useState(false);
  return (
    <Field label={label} name={name} hint={isNew && "8 or more characters."}>
      <div className="relative">
        <Input
          required
          name={name}
          type={shown ? "text" : "password"}
          autoComplete={isNew ? "new-password" : "current-password"}
          autoCapitalize="off"
          spellCheck={false}
          className="pr-9"
          value={value}
          onValue={onValue}
        />
        <IconButton
          icon={shown ? EyeOff : Eye}
          label={shown ? "Hide what is typed" : "Show what is typed"}
          className="absolute top-0.5 right-0.5"
          onClick={() => setShown(!shown)}
        />
      </div>
    </Field>
  );
}
