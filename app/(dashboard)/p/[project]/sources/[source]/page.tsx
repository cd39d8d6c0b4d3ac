export { SourceScreen as default } from "@/components/sources/source-screen";

export const metadata = { title: "Source" };
