// What every request to the gateway must pass. A refusal is `{ "error": "the cause" }`.
import { hash, timingSafeEqual } from "node:crypto";
import type { HonoRequest, Context as Request } from "hono";
import { HTTPException } from "hono/http-exception";
import type { ContentfulStatusCode } from "hono/utils/http-status";
import { Counter } from "prom-client";
import type { z } from "zod";
import { decodeText, readAtMost } from "../../files/read.ts";
import { isLoopback, parseAddress } from "../../support/address.ts";
import { InputError, messageOf, UnavailableError } from "../../support/errors.ts";
import { check, KeyError } from "../../support/schema-issue.ts";
import { TokenBucket } from "../../support/token-bucket.ts";
import type { Gateway } from "../gateway.ts";

export const TOKEN_VARIABLE = "RIS_BACKHAUL_TOKEN";

const MAX_BODY_BYTES = 2 ** 20;
const PER_SECOND = 200;

/** The RIC's subscription manager cannot send credentials. This route's own are the ids that only it was told. */
export const CALLBACK = "/ric/v1/subscriptions/response";

export function refusal(status: ContentfulStatusCode, message: string): HTTPException {
  return new HTTPException(status, { message });
}

/** A bearer token, or the password of Basic authentication, which is all that VES senders have. */
function offeredToken(authorization = ""): string {
  const [scheme = "", value = ""] = authorization.split(/ +/);
  if (scheme.toLowerCase() !== "basic") return scheme.toLowerCase() === "bearer" ? value : "";
  const pair = Buffer.from(value, "base64").toString();
  return pair.slice(pair.indexOf(":") + 1);
}

function sameSecret(a: string, b: string): boolean {
  return timingSafeEqual(hash("sha256", a, "buffer"), hash("sha256", b, "buffer"));
}

function isCrossSite(request: HonoRequest): boolean {
  const [site, origin] = [request.header("sec-fetch-site"), request.header("origin")];
  if (site !== undefined) return site !== "same-origin" && site !== "none";
  return origin !== undefined && (!URL.canParse(origin) || new URL(origin).host !== new URL(request.url).host);
}

function changes({ method }: HonoRequest): boolean {
  return method !== "GET" && method !== "HEAD";
}

function objection(request: HonoRequest, exposed: boolean, token: string): HTTPException | undefined {
  // A page can point a name of its own at 127.0.0.1, and would then count as the same site.
  if (!exposed && !isLoopback(new URL(request.url).hostname)) {
    return refusal(403, "this server listens on loopback, and answers only to localhost or a loopback address");
  }
  if (!changes(request)) return undefined;
  if (isCrossSite(request)) return refusal(403, "another site may not change anything here");
  if (request.path === CALLBACK || (token === "" && !exposed)) return undefined;
  if (token === "")
    return refusal(403, `this server listens beyond loopback, so it takes no changes until ${TOKEN_VARIABLE} is set`);
  if (sameSecret(offeredToken(request.header("authorization")), token)) return undefined;
  return refusal(
    401,
    `the credentials are missing or wrong. Send ${TOKEN_VARIABLE} as a bearer token or a Basic password`,
  );
}

function statusOf(error: Error): ContentfulStatusCode {
  if (error instanceof HTTPException) return error.status;
  if (error instanceof InputError || error instanceof KeyError) return 400;
  return error instanceof UnavailableError ? 503 : 500;
}

export function guardRoutes({ routes, config, clock, log, metrics }: Gateway): void {
  const exposed = !isLoopback(parseAddress(config.http)!.host);
  const token = process.env[TOKEN_VARIABLE]?.trim() ?? "";
  // Apart, so that neither readers nor strangers can use up the turns of an alarm.
  const [reads, writes, callbacks] = [0, 1, 2].map(() => new TokenBucket(PER_SECOND, clock.now()));
  const refused = new Counter({
    name: "backhaul_http_refused_total",
    help: "Requests that the gateway refused or failed.",
    labelNames: ["status"],
    registers: [metrics],
  });

  routes.use(async ({ req }, next) => {
    const objected = objection(req, exposed, token);
    if (objected) throw objected;
    const bucket = (!changes(req) ? reads : req.path === CALLBACK ? callbacks : writes)!;
    if (!bucket.available(clock.now()))
      throw refusal(429, `more than ${PER_SECOND} requests a second. Send fewer, or batch them`);
    bucket.spend();
    await next();
  });
  routes.notFound((c) => c.json({ error: `there is no route for ${c.req.method} ${c.req.path.slice(0, 200)}` }, 404));
  routes.onError((error, c) => {
    const status = statusOf(error);
    refused.inc({ status });
    if (status === 401) c.header("www-authenticate", 'Basic realm="ris-backhaul"');
    if (status === 429) c.header("retry-after", "1");
    if (status === 500) log.error({ err: error, path: c.req.path }, "a request failed");
    return c.json({ error: status === 500 ? "an internal error, which the log describes" : error.message }, status);
  });
}

export async function textBody({ req }: Request): Promise<string> {
  const declared = Number(req.header("content-length"));
  const body = declared > MAX_BODY_BYTES ? undefined : await readAtMost(req.raw.body ?? [], MAX_BODY_BYTES);
  if (body === undefined) throw refusal(413, "the body is larger than the limit of 1 MiB");
  return decodeText(body);
}

/** The request's body, checked. What this throws becomes a 400 that names the key. An empty body counts as `empty`. */
export async function jsonBody<T>(request: Request, schema: z.ZodType<T>, empty = ""): Promise<T> {
  const text = await textBody(request);
  let value: unknown;
  try {
    value = JSON.parse(text || empty);
  } catch (error) {
    throw new InputError(`the body is not JSON: ${messageOf(error)}`);
  }
  return check(schema, value);
}
