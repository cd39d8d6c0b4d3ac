export { FormatScreen as default } from "@/components/formats/format-screen";

export const metadata = { title: "Format" };
