export { ProjectSettings as default } from "@/components/settings/project-settings";

export const metadata = { title: "Settings" };
