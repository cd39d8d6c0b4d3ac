export { LogScreen as default } from "@/components/log/log-screen";

export const metadata = { title: "Log" };
