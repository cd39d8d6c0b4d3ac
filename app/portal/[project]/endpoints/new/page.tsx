export { NewEndpointScreen as default } from "@/components/endpoints/new-endpoint-screen";

export const metadata = { title: "Add an endpoint" };
