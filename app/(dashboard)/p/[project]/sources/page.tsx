export { SourcesScreen as default } from "@/components/sources/sources-screen";

export const metadata = { title: "Sources" };
