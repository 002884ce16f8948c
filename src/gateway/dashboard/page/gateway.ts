// Requests to the gateway, with each kind of failure told apart.

export interface Failure {
  /** Absent where no answer came at all. */
  readonly status?: number;
  readonly cause: string;
}

export type Answer = { readonly body: unknown; readonly failure?: undefined } | { readonly failure: Failure };

/** A proxy's error page is not JSON, and nor is an empty body. */
function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export async function request(method: "GET" | "POST", path: string, timeoutMs: number): Promise<Answer> {
  // Not relative to the page's whole address, because fetch refuses one that has a password in it.
  const url = new URL(path, location.origin + location.pathname);
  try {
    const response = await fetch(url, { method, signal: AbortSignal.timeout(timeoutMs) });
    const body = parsed(await response.text());
    if (response.ok) return { body };
    const { error = `HTTP status ${response.status}` } = (body ?? {}) as { error?: string };
    return { failure: { status: response.status, cause: error } };
  } catch {
    return { failure: { cause: "the gateway does not answer" } };
  }
}
