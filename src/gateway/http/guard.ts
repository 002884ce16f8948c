// What every request to the gateway must pass. A refusal is `{ "error": "the cause" }`.
import { hash, timingSafeEqual } from "node:crypto";
import type { HonoRequest, Context as Request } from "hono";
import { HTTPException } from "hono/http-exception";
import type { ContentfulStatusCode } from "hono/utils/http-status";
import { Counter } from "prom-client";
import type { z } from "zod";
import type { Config } from "../../config/config.ts";
import { decodeText, readAtMost } from "../../files/read.ts";
import { isLoopback, parseAddress } from "../../support/address.ts";
import { InputError, UnavailableError } from "../../support/errors.ts";
import { check, KeyError } from "../../support/schema-issue.ts";
import { TokenBucket } from "../../support/token-bucket.ts";
import type { Gateway } from "../gateway.ts";
import { parseJson } from "../json.ts";

const TOKEN_VARIABLE = "RIS_BACKHAUL_TOKEN";

const MAX_BODY_BYTES = 2 ** 20;
/** The callback takes no token, so it gets no more room than an outcome needs. */
const MAX_CALLBACK_BYTES = 2 ** 14;
const PER_SECOND = 200;
const WARNINGS_PER_SECOND = 5;

/** The RIC's subscription manager cannot send credentials. What protects this route is that only the manager knows a subscription's id. */
export const CALLBACK = "/ric/v1/subscriptions/response";
const DESCRIPTOR = "/ric/v1/config";

export function refusal(status: ContentfulStatusCode, message: string): HTTPException {
  return new HTTPException(status, { message });
}

/** The token comes as a bearer token, or as the password of Basic authentication, which browsers and VES senders use. */
export function credentialsOf(request: HonoRequest): { user?: string; token: string } {
  const [scheme = "", value = ""] = (request.header("authorization") ?? "").split(/ +/);
  if (scheme.toLowerCase() !== "basic") return { token: scheme.toLowerCase() === "bearer" ? value : "" };
  const pair = Buffer.from(value, "base64").toString();
  const colon = pair.indexOf(":");
  return { user: colon > 0 ? pair.slice(0, colon) : undefined, token: pair.slice(colon + 1) };
}

function sameSecret(a: string, b: string): boolean {
  return timingSafeEqual(hash("sha256", a, "buffer"), hash("sha256", b, "buffer"));
}

function isCrossSite(request: HonoRequest): boolean {
  const site = request.header("sec-fetch-site");
  const origin = request.header("origin");
  if (site !== undefined) return site !== "same-origin" && site !== "none";
  return origin !== undefined && (!URL.canParse(origin) || new URL(origin).host !== new URL(request.url).host);
}

function changes({ method }: HonoRequest): boolean {
  return method !== "GET" && method !== "HEAD";
}

interface Rules {
  /** Whether any of the gateway's HTTP ports listens beyond loopback. */
  readonly exposed: boolean;
  readonly token: string;
  readonly tokenForReading: boolean;
  /** The app manager cannot send credentials either, and registration fails unless it can read the descriptor. */
  readonly hasAppManager: boolean;
}

function rulesOf({ http, gateway, ric }: Config): Rules {
  const { https, tokenForReading } = gateway;
  const token = process.env[TOKEN_VARIABLE]?.trim() ?? "";
  if (tokenForReading && token === "")
    throw new InputError(`gateway.token_for_reading needs a token. Set ${TOKEN_VARIABLE}.`);
  const exposed = [http, https?.listen ?? http].some((address) => !isLoopback(parseAddress(address)!.host));
  return { exposed, token, tokenForReading, hasAppManager: ric?.appManager !== undefined };
}

function needsToken(request: HonoRequest, { exposed, token, tokenForReading, hasAppManager }: Rules): boolean {
  if (changes(request)) return request.path !== CALLBACK && (exposed || token !== "");
  return tokenForReading && !(hasAppManager && request.path === DESCRIPTOR);
}

function checkAccess(request: HonoRequest, rules: Rules): void {
  // Against DNS rebinding: a web page can point its own host name at 127.0.0.1, and would then count as the same site.
  if (!rules.exposed && !isLoopback(new URL(request.url).hostname)) {
    throw refusal(403, "this server listens on loopback, and answers only to localhost or a loopback address");
  }
  if (changes(request) && isCrossSite(request)) throw refusal(403, "another site may not change anything here");
  if (!needsToken(request, rules)) return;
  if (rules.token === "") {
    throw refusal(403, `this server listens beyond loopback, so it takes no changes until ${TOKEN_VARIABLE} is set`);
  }
  if (!sameSecret(credentialsOf(request).token, rules.token)) {
    throw refusal(
      401,
      `the credentials are missing or wrong. Send ${TOKEN_VARIABLE} as a bearer token or a Basic password`,
    );
  }
}

function statusOf(error: Error): ContentfulStatusCode {
  if (error instanceof HTTPException) return error.status;
  if (error instanceof InputError || error instanceof KeyError) return 400;
  return error instanceof UnavailableError ? 503 : 500;
}

export function guardRoutes({ routes, config, clock, log, metrics }: Gateway): void {
  const rules = rulesOf(config);
  // Separate buckets, so that neither readers nor clients without a token can use up the rate that alarms need.
  const reads = new TokenBucket(PER_SECOND, clock.now());
  const writes = new TokenBucket(PER_SECOND, clock.now());
  const callbacks = new TokenBucket(PER_SECOND, clock.now());
  const warnings = new TokenBucket(WARNINGS_PER_SECOND, clock.now());
  const refused = new Counter({
    name: "backhaul_http_refused_total",
    help: "Requests that the gateway refused or failed.",
    labelNames: ["status"],
    registers: [metrics],
  });

  routes.use(async ({ req }, next) => {
    checkAccess(req, rules);
    const bucket = !changes(req) ? reads : req.path === CALLBACK ? callbacks : writes;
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
    // Logged too, because a device that posts events seldom shows the answer to anyone.
    else if (changes(c.req) && warnings.available(clock.now())) {
      warnings.spend();
      log.warn({ status, path: c.req.path.slice(0, 200) }, `refused a request: ${error.message}`);
    }
    return c.json({ error: status === 500 ? "an internal error, which the log describes" : error.message }, status);
  });
}

export async function textBody({ req }: Request): Promise<string> {
  const [maxBytes, limit] = req.path === CALLBACK ? [MAX_CALLBACK_BYTES, "16 KiB"] : [MAX_BODY_BYTES, "1 MiB"];
  const declared = Number(req.header("content-length"));
  const body = declared > maxBytes ? undefined : await readAtMost(req.raw.body ?? [], maxBytes);
  if (body === undefined) throw refusal(413, `the body is larger than the limit of ${limit}`);
  return decodeText(body);
}

/** The request's body, checked. What this throws becomes a 400 that names the key. An empty body counts as `empty`. */
export async function jsonBody<T>(request: Request, schema: z.ZodType<T>, empty = ""): Promise<T> {
  const text = await textBody(request);
  return check(schema, parseJson(text || empty, "the body"));
}
