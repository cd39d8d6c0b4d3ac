export { FormatsScreen as default } from "@/components/formats/formats-screen";

export const metadata = { title: "Formats" };
