"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { type ReactNode, useEffect, useState } from "react";
import { useApi } from "@/components/api/hooks";
import { describeProblems, RequestError } from "@/components/api/request-error";
import type { AnswerOf } from "@/components/api/types";
import { ReplayWarning } from "@/components/endpoints/format-card";
import { HeaderList } from "@/components/log/header-list";
import { Card } from "@/components/ui/card";
import { CodeBlock } from "@/components/ui/code-block";
import { Field } from "@/components/ui/form";
import { Textarea } from "@/components/ui/input";
import { Notice } from "@/components/ui/notice";
import { LoadingState } from "@/components/ui/states";
import { type FormatDraft, fromFormatDraft } from "./format-draft";

type Preview = AnswerOf<"post", "/format/preview">;

// Long enough that a half-typed placeholder is not called an error.
const TYPING_PAUSE_MS = 300;
const SAMPLE_PAYLOAD = '{"invoice": "inv_1042", "total": 12.50}';

function useOnceStill(value: string): string {
  const [still, setStill] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setStill(value), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [value]);
  return still;
}

function describeRefusal(error: Error): string {
  if (!(error instanceof RequestError) || error.problems.length === 0) return error.message;
  return describeProblems(
    error.problems.map((problem) => ({ ...problem, field: problem.field.replace(/^format\.?/, "") })),
  );
}

export function RequestPreview({ draft, explainReplay }: { draft: FormatDraft; explainReplay?: boolean }): ReactNode {
  const api = useApi();
  const [payload, setPayload] = useState(SAMPLE_PAYLOAD);
  const asked = useOnceStill(JSON.stringify({ draft, payload }));
  const { data, error } = useQuery({
    queryKey: ["format preview", asked],
    async queryFn() {
      const typed: { draft: FormatDraft; payload: string } = JSON.parse(asked);
      return api.call("post", "/format/preview", {
        body: { format: fromFormatDraft(typed.draft), payload: typed.payload },
      });
    },
    placeholderData: keepPreviousData,
  });
  return (
    <Card title="Preview" description="A request as the receiver would get it, signed with a made-up secret.">
      <div className="flex flex-col gap-4">
        <Field label="Sample payload">
          <Textarea mono rows={2} value={payload} onValue={setPayload} />
        </Field>
        {error && (
          <Notice tone="danger" role="status" title="This cannot be sent">
            {describeRefusal(error)}
          </Notice>
        )}
        {data ? <Request preview={data} /> : !error && <LoadingState />}
        {data && explainReplay && <ReplayWarning format={data} />}
      </div>
    </Card>
  );
}

function Request({ preview: { headers, body, signedText, secret, warning } }: { preview: Preview }): ReactNode {
  const block = (label: string, text: string): ReactNode => (
    <Field group label={label}>
      <CodeBlock label={label.toLowerCase()} code={text} className="max-h-60 whitespace-pre-wrap wrap-anywhere" />
    </Field>
  );
  return (
    <>
      <Field group label="Request">
        <HeaderList headers={{ "content-type": "application/json", ...headers }} />
        <CodeBlock label="body" code={body} className="max-h-60 whitespace-pre-wrap wrap-anywhere" />
      </Field>
      {warning && <Notice tone="warning">{warning}</Notice>}
      {signedText !== null && block("What is signed", signedText)}
      {block("The made-up secret", secret)}
    </>
  );
}
