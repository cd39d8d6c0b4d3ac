"use client";

import { type ReactNode, useState } from "react";
import { useApiQuery } from "@/components/api/hooks";
import { Button } from "@/components/ui/button";
import { Card } from "@/components/ui/card";
import { CodeBlock } from "@/components/ui/code-block";
import { Field } from "@/components/ui/form";
import { Input, Textarea } from "@/components/ui/input";
import { Loaded } from "@/components/ui/states";
import { LogoField } from "./logo-field";
import { type Project, SettingsCard } from "./settings-card";

const DEFAULT_COLOR = "#2b59e0";

export function PortalSettings(): ReactNode {
  return (
    <Loaded query={useApiQuery("/project", {})}>
      {(project) => (
        <>
          <Branding project={project} />
          <Origins project={project} />
          <Embedding />
        </>
      )}
    </Loaded>
  );
}

function Branding({ project }: { project: Project }): ReactNode {
  const [logo, setLogo] = useState(project.portalLogo);
  const [color, setColor] = useState(project.portalColor ?? "");
  return (
    <SettingsCard
      title="Branding"
      description={`Your customers see “${project.name}” with this logo and colour.`}
      read={() => ({ portalLogo: logo, portalColor: color.trim() || null })}
    >
      <LogoField logo={logo} onChange={setLogo} />
      <Field label="Colour" name="portalColor" hint="Its lightness is adjusted in each theme, to keep text readable.">
        <div className="flex items-center gap-2">
          <input
            type="color"
            aria-label="Pick a colour"
            value={/^#[0-9a-f]{6}$/i.test(color) ? color : DEFAULT_COLOR}
            onChange={(event) => setColor(event.target.value)}
            className="size-8 shrink-0 cursor-pointer rounded-md border border-edge bg-surface p-0.5"
          />
          <Input mono placeholder={DEFAULT_COLOR} value={color} onValue={setColor} className="max-w-28" />
          {color && (
            <Button variant="ghost" onClick={() => setColor("")}>
              Use the default
            </Button>
          )}
        </div>
      </Field>
    </SettingsCard>
  );
}

function Origins({ project }: { project: Project }): ReactNode {
  const [origins, setOrigins] = useState(project.portalOrigins?.join("\n") ?? "");
  return (
    <SettingsCard
      title="Sites that may embed the portal"
      description="With none listed, a portal link opens only as a page of its own."
      read={() => ({ portalOrigins: origins.split(/[\s,]+/).filter(Boolean) })}
    >
      <Field label="Origins" name="portalOrigins" hint="One on each line. https://*.example.com covers subdomains.">
        <Textarea mono rows={3} placeholder="https://app.example.com" value={origins} onValue={setOrigins} />
      </Field>
    </SettingsCard>
  );
}

function Embedding(): ReactNode {
  const request = [
    `curl -X POST ${window.location.origin}/api/v1/auth/app-portal-access/default \\`,
    '  -H "Authorization: Bearer $HOOKYARD_API_KEY"',
  ].join("\n");
  const frame =
    '<iframe src="THE_URL" title="Webhooks" allow="clipboard-write"\n        width="100%" height="800"></iframe>';
  return (
    <Card title="Embed it" className="max-w-3xl">
      <div className="flex flex-col gap-3">
        <p>
          From your server, ask for a link to the customer’s application, with its uid in place of <code>default</code>.
        </p>
        <CodeBlock label="request for a link" code={request} />
        <p>
          Put the <code>url</code> of the answer in your page.
        </p>
        <CodeBlock label="HTML" code={frame} />
      </div>
    </Card>
  );
}
