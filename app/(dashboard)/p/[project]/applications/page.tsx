export { ApplicationsScreen as default } from "@/components/applications/applications-screen";

export const metadata = { title: "Applications" };
