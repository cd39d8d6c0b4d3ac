import { type ApiError, unavailable } from "@/lib/http/errors";

// Past these, more work in progress would only grow memory and every caller's wait.
const MAX_REQUESTS = 4096;
const MAX_BODY_BYTES = 80 * 1024 * 1024;

export interface Admission {
  /** Counts body bytes until `leave`. Returns the refusal when they do not fit. */
  hold(bytes: number): ApiError | null;
  leave(): void;
}

const overloaded = (): ApiError => unavailable("Too many requests are in progress on this node. Try again shortly.");

/** Bounds the requests, and their bytes, that one node works on at once. */
export function createGate(): () => Admission {
  let requests = 0;
  let bodyBytes = 0;

  return () => {
    if (requests >= MAX_REQUESTS) throw overloaded();
    requests++;
    let held = 0;
    return {
      hold(bytes) {
        // A request that is alone may be as large as its route allows.
        if (bodyBytes + bytes > MAX_BODY_BYTES && bodyBytes > held) return overloaded();
        held += bytes;
        bodyBytes += bytes;
        return null;
      },
      leave() {
        requests--;
        bodyBytes -= held;
      },
    };
  };
}
