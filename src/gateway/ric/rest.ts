// Calls to the REST interfaces of the RIC. Unlike `fetch`, an aborted `request` lets go of a connection still being made.
import { once } from "node:events";
import { request as http, type IncomingMessage } from "node:http";
import { request as https } from "node:https";
import { z } from "zod";
import type { Context } from "../../bus/context.ts";
import { readAtMost } from "../../files/read.ts";
import { messageOf, UnavailableError } from "../../support/errors.ts";
import { parseJson } from "../json.ts";

const TIMEOUT_MS = 5000;
const MAX_ANSWER_BYTES = 8 * 2 ** 20;

/**
 * Returns the answer's JSON, if it has any. Every failure is an `UnavailableError`: for an HTTP error status, a
 * `StatusError`.
 */
export type Rest = (method: string, url: string, body?: unknown, timeoutMs?: number) => Promise<unknown>;

export class StatusError extends UnavailableError {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

async function exchange(method: string, url: string, body: unknown, signal: AbortSignal): Promise<[number, string]> {
  const text = body === undefined ? "" : JSON.stringify(body);
  const headers = text ? { "content-type": "application/json", "content-length": Buffer.byteLength(text) } : {};
  const request = (url.startsWith("https:") ? https : http)(url, { method, headers, signal, agent: false });
  // Once the answer has begun, its stream reports the same errors.
  const [response] = (await once(request.on("error", () => {}).end(text), "response")) as [IncomingMessage];
  const answer = await readAtMost(response, MAX_ANSWER_BYTES);
  if (answer === undefined) throw new Error("the answer is larger than the limit of 8 MiB");
  return [response.statusCode!, answer.toString()];
}

function jsonIn(text: string): unknown {
  try {
    // A list of many nodes or alarms has many fields, so only its size and its depth are limited.
    return parseJson(text, "the answer", Infinity);
  } catch {
    return undefined;
  }
}

/** Calls under way end when the process stops. One made later, from `onStop`, has only its timeout. */
export function restClient({ onStop }: Pick<Context, "onStop">): Rest {
  const underWay = new Set<AbortController>();
  onStop(() => {
    for (const call of underWay) call.abort("the process is stopping");
  });
  return async (method, url, body, timeoutMs = TIMEOUT_MS) => {
    const call = new AbortController();
    const timer = setTimeout(() => call.abort(`no answer within ${timeoutMs} ms`), timeoutMs);
    underWay.add(call);
    const [status, text] = await exchange(method, url, body, call.signal)
      .catch((error) => {
        throw new UnavailableError(
          `${method} ${url} failed: ${call.signal.reason ?? (error.code || messageOf(error))}`,
        );
      })
      .finally(() => {
        clearTimeout(timer);
        underWay.delete(call);
      });
    if (status < 300) return jsonIn(text);
    throw new StatusError(status, `${method} ${url} got ${status} ${text.slice(0, 200)}`.trim());
  };
}

/**
 * Wraps work that a timer repeats. Runs never overlap. A failure is logged once for each new cause, and so is the first
 * success after it.
 */
export function retryingTask({ log, onStop }: Context, what: string, work: () => Promise<void>): () => void {
  let busy = false;
  let stopped = false;
  let cause: string | undefined;
  onStop(() => {
    stopped = true;
  });
  async function turn(): Promise<void> {
    busy = true;
    const failure = await work().then(() => undefined, messageOf);
    if (stopped) return;
    if (failure !== undefined && failure !== cause) log.warn(`${what} will be tried again: ${failure}`);
    if (failure === undefined && cause !== undefined) log.info(`${what} works again`);
    busy = false;
    cause = failure;
  }
  return () => void (busy || turn());
}

/** Reads a list that the caller can do without. Undefined where the manager answers, but not with that list. */
export async function readOptionalList<T>(rest: Rest, url: string, entry: z.ZodType<T>): Promise<T[] | undefined> {
  try {
    // Go writes an empty list as null.
    const answer = await rest("GET", url);
    return answer === null ? [] : z.array(entry).safeParse(answer).data;
  } catch (error) {
    if (error instanceof StatusError && error.status < 500) return undefined;
    throw error;
  }
}
