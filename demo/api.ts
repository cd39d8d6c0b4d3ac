/** Calls a route under /api/v1. The caller says what it reads of the answer. */
export type Call = <Answer = { id: string }>(method: string, route: string, body?: unknown) => Promise<Answer>;

export function callerFor(url: string, key: string): Call {
  return async (method, route, body) => {
    const response = await fetch(`${url}/api/v1${route}`, {
      method,
      headers: { authorization: `Bearer ${key}`, "content-type": "application/json" },
      body: JSON.stringify(body),
    });
    const text = await response.text();
    if (!response.ok) throw new Error(`${method} ${route} answered ${response.status}: ${text}`);
    return text ? JSON.parse(text) : undefined;
  };
}
