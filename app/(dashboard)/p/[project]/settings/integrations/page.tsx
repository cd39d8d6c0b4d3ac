export { Integrations as default } from "@/components/settings/integrations";

export const metadata = { title: "Integrations" };
