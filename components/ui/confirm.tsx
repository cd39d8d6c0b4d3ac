"use client";

import { createContext, type ReactNode, use, useCallback, useState } from "react";
import { Button } from "./button";
import { Dialog } from "./dialog";
import { Field, Form, FormActions } from "./form";
import { Input } from "./input";

interface Question {
  title: string;
  /** What will happen, and whether it can be undone. */
  description: ReactNode;
  /** The button's words, such as "Delete endpoint". */
  action: string;
  /** Text that must be typed first, for the gravest actions. */
  typeToConfirm?: string;
  harmless?: boolean;
}

type Ask = (question: Question) => Promise<boolean>;
type Asked = Question & { answer: (confirmed: boolean) => void };

const ConfirmContext = createContext<Ask>(async () => false);

export function useConfirm(): Ask {
  return use(ConfirmContext);
}

export function ConfirmProvider({ children }: { children: ReactNode }): ReactNode {
  const [asked, setAsked] = useState<Asked>();
  const ask = useCallback<Ask>(
    (question) =>
      new Promise<boolean>((answer) => setAsked({ ...question, answer })).finally(() => setAsked(undefined)),
    [],
  );
  return (
    <ConfirmContext value={ask}>
      {children}
      {asked && <ConfirmDialog {...asked} />}
    </ConfirmContext>
  );
}

function ConfirmDialog({ title, description, action, typeToConfirm, harmless, answer }: Asked): ReactNode {
  const [typed, setTyped] = useState("");
  return (
    <Dialog role="alertdialog" title={title} description={description} onClose={() => answer(false)}>
      <Form onSubmit={() => answer(true)}>
        {typeToConfirm && (
          <Field label={`Type “${typeToConfirm}” to confirm`}>
            <Input value={typed} onValue={setTyped} autoComplete="off" />
          </Field>
        )}
        <FormActions>
          <Button onClick={() => answer(false)}>Cancel</Button>
          <Button
            type="submit"
            variant={harmless ? "primary" : "danger"}
            disabled={typed.trim() !== (typeToConfirm ?? "")}
          >
            {action}
          </Button>
        </FormActions>
      </Form>
    </Dialog>
  );
}
