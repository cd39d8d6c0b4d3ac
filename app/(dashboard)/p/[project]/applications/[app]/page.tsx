export { ApplicationScreen as default } from "@/components/applications/application-screen";

export const metadata = { title: "Application" };
