export { DetectScreen as default } from "@/components/formats/detect-screen";

export const metadata = { title: "Detect and debug" };
