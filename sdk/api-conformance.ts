// The SDK's types are written out, so that the package needs nothing of the server. The type check fails here if they drift.
import type { AnswerOf, BodyOf } from "@/components/api/types";
import type * as Sdk from "./src/models";

/** Every field that the SDK promises, the API gives. */
type Gives<Promised, _Answer extends Promised> = true;
/** Every field that the SDK offers, the API knows and takes. */
type Takes<Body, _Input extends Body & Record<Exclude<keyof _Input, keyof Body>, never>> = true;

export type Conformance = [
  Gives<Sdk.Application, AnswerOf<"get", "/app/{app}">>,
  Gives<Sdk.EventType, AnswerOf<"post", "/event-type">>,
  Gives<Sdk.Endpoint, AnswerOf<"post", "/app/{app}/endpoint">>,
  Gives<Sdk.EndpointHeaders, AnswerOf<"get", "/app/{app}/endpoint/{endpoint}/headers">>,
  Gives<Sdk.Message, AnswerOf<"post", "/app/{app}/msg">>,
  Gives<Sdk.Attempt, AnswerOf<"get", "/app/{app}/msg/{msg}/attempt/{attempt}">>,
  Takes<BodyOf<"post", "/app">, Sdk.ApplicationInput>,
  Takes<BodyOf<"post", "/event-type">, Sdk.EventTypeInput>,
  Takes<BodyOf<"post", "/app/{app}/endpoint">, Sdk.EndpointInput>,
  Takes<BodyOf<"post", "/endpoint/{endpoint}/secret/rotate">, Sdk.Rotation>,
];
