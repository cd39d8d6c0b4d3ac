import type { ReactNode } from "react";
import { EventCatalogue } from "@/components/event-types/event-catalogue";
import { PageHeader } from "@/components/ui/page-header";

export const metadata = { title: "Event types" };

export default function PortalEventTypes(): ReactNode {
  return (
    <>
      <PageHeader title="Event types" description="What an endpoint can receive." />
      <EventCatalogue />
    </>
  );
}
