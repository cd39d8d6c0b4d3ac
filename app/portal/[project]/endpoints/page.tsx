export { EndpointsScreen as default } from "@/components/endpoints/endpoints-screen";

export const metadata = { title: "Endpoints" };
