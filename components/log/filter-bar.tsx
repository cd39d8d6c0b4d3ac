"use client";

import clsx from "clsx";
import { ListFilter, X } from "lucide-react";
import { type ReactNode, useState } from "react";
import { ApplicationPicker } from "@/components/applications/application-picker";
import { RANGES } from "@/components/charts/range";
import { EndpointPicker } from "@/components/endpoints/endpoint-picker";
import { EventTypePicker } from "@/components/event-types/event-type-picker";
import { Button } from "@/components/ui/button";
import { DateTimeInput } from "@/components/ui/date-time-input";
import { Select } from "@/components/ui/input";
import { Picker } from "@/components/ui/picker";
import { SearchInput } from "@/components/ui/search-input";
import { useWorkspace } from "@/components/workspace/workspace";
import type { LogFilters } from "./use-log-filters";

const look = (value: string): string =>
  clsx("sm:max-w-52", value && "[&>:is(button,select)]:border-accent/50 [&>:is(button,select)]:bg-accent-soft");
const CODE_CLASSES = [
  { value: "2xx", label: "2xx", detail: "Success" },
  { value: "3xx", label: "3xx", detail: "Redirect" },
  { value: "4xx", label: "4xx", detail: "Refused by the receiver" },
  { value: "5xx", label: "5xx", detail: "Error in the receiver" },
  { value: "none", label: "No answer" },
];
const COMMON_CODES = ["200", "400", "401", "403", "404", "410", "429", "500", "502", "503", "504"];

interface Props {
  filters: LogFilters;
  of: "attempts" | "one endpoint's attempts" | "messages";
  actions: ReactNode;
}

export function FilterBar({ filters: { values, set, clear }, of, actions }: Props): ReactNode {
  const { application } = useWorkspace();
  const [shownOnPhone, setShownOnPhone] = useState(clear !== undefined);
  const [showsMore, setShowsMore] = useState(Boolean(values.channel || values.tag));
  const range = values.range || (values.after || values.before ? "custom" : "");
  return (
    <div className="mb-3 space-y-2">
      <div className="flex flex-wrap gap-2">
        <SearchInput
          label="Search by message id or event id"
          value={values.search}
          onValue={(search) => set({ search })}
          className="w-full sm:w-96"
        />
        <Button
          icon={ListFilter}
          className="sm:hidden"
          aria-expanded={shownOnPhone}
          onClick={() => setShownOnPhone(!shownOnPhone)}
        >
          Filters
        </Button>
        <div className="ml-auto flex gap-2">{actions}</div>
      </div>
      <div className={clsx("grid-cols-2 gap-2 sm:flex sm:flex-wrap", shownOnPhone ? "grid" : "hidden")}>
        {of !== "messages" && (
          <>
            <Select
              aria-label="Status"
              className={look(values.status)}
              value={values.status}
              onValue={(status) => set({ status })}
            >
              <option value="">Any status</option>
              <option value="succeeded">Succeeded</option>
              <option value="failed">Failed</option>
            </Select>
            <CodePicker value={values.code} onChange={(code) => set({ code })} />
          </>
        )}
        <EventTypePicker
          anyLabel="All events"
          value={values.type}
          onChange={(type) => set({ type })}
          className={look(values.type)}
        />
        {of !== "one endpoint's attempts" && !application && (
          <ApplicationPicker
            anyLabel="All applications"
            value={values.app}
            onChange={(app) => set({ app, endpoint: "" })}
            className={look(values.app)}
          />
        )}
        {of === "attempts" && (
          <EndpointPicker
            app={values.app}
            value={values.endpoint}
            onChange={(endpoint) => set({ endpoint })}
            className={look(values.endpoint)}
          />
        )}
        <Select
          aria-label="Time"
          className={look(range)}
          value={range}
          onValue={(chosen) => set({ range: chosen, after: "", before: "" })}
        >
          <option value="">Any time</option>
          {RANGES.map(({ value, label }) => (
            <option key={value} value={value}>
              Last {label.replace(/^1 /, "")}
            </option>
          ))}
          <option value="custom">Between…</option>
        </Select>
        {range === "custom" && (
          <div className="col-span-2 flex items-center gap-2">
            <DateTimeInput aria-label="From" value={values.after} onValue={(after) => set({ range, after })} />
            <span className="text-muted">and</span>
            <DateTimeInput aria-label="Until" value={values.before} onValue={(before) => set({ range, before })} />
          </div>
        )}
        {showsMore || values.channel || values.tag ? (
          <>
            <SearchInput
              label="Channel"
              value={values.channel}
              onValue={(channel) => set({ channel })}
              className="sm:w-36"
            />
            <SearchInput label="Tag" value={values.tag} onValue={(tag) => set({ tag })} className="sm:w-36" />
          </>
        ) : (
          <Button variant="ghost" onClick={() => setShowsMore(true)}>
            More filters
          </Button>
        )}
        {clear && (
          <Button variant="ghost" icon={X} onClick={clear}>
            Clear
          </Button>
        )}
      </div>
    </div>
  );
}

function CodePicker({ value, onChange }: { value: string; onChange: (code: string) => void }): ReactNode {
  const [search, setSearch] = useState("");
  const typed = search.trim().toLowerCase();
  const codes = /^\d{3}$/.test(typed) ? [typed] : COMMON_CODES;
  const options = [...CODE_CLASSES, ...codes.map((code) => ({ value: code, label: code }))];
  return (
    <Picker
      label="Response"
      className={look(value)}
      anyLabel="Any response"
      value={value}
      shown={CODE_CLASSES.find((option) => option.value === value)?.label ?? (value || undefined)}
      options={options.filter(({ label }) => label.toLowerCase().startsWith(typed))}
      search={search}
      onSearch={setSearch}
      onChange={onChange}
    />
  );
}
