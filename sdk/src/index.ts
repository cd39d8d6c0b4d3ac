export { Hookyard } from "./client";
export { type ErrorProblem, HookyardError } from "./error";
export { expressWebhook } from "./express";
export { fetchWebhook } from "./fetch";
export type * from "./models";
export type { Listing, Page, PageOptions } from "./paging";
export type { ReceiverOptions, SeenStore, Webhook } from "./receive";
export type { ClientOptions, RequestOptions } from "./transport";
export { type FormatChoice, VerificationError, type VerifyOptions, verify } from "./verify";
