export { EndpointScreen as default } from "@/components/endpoints/endpoint-screen";

export const metadata = { title: "Endpoint" };
