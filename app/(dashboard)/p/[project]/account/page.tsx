export { Account as default } from "@/components/account/account";

export const metadata = { title: "Your account" };
