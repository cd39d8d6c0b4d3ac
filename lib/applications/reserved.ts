export type ApplicationKind = "customer" | "one-off" | "operational";

export const DEFAULT_UID = "default";
export const ONE_OFF_UID = "one-off";
export const OPERATIONAL_UID = "operational-webhooks";

/** The shared secret that signs one-off sends, and their format. */
export const ONE_OFF_SECRET = "default";
export const ONE_OFF_FORMAT = "notifykit";
