import { afterEach, expect, test, vi } from "vitest";
import { z } from "zod";
import { jsonBody } from "../../src/gateway/http/guard.ts";
import { gatewayBench } from "../support/gateway.ts";

afterEach(() => vi.unstubAllEnvs());

function server(http = "127.0.0.1:0", token = "", keys = {}) {
  vi.stubEnv("RIS_BACKHAUL_TOKEN", token);
  const bench = gatewayBench({ http, ...keys });
  const echo = ({ routes }) =>
    routes
      .get("/look", (c) => c.json({}))
      .get("/ric/v1/config", (c) => c.json({}))
      .post("/change", async (c) => c.json(await jsonBody(c, z.object({ count: z.int() }))));
  return { ...bench, ...bench.start(echo) };
}

const body = { count: 1 };
const basic = (password) => ({ authorization: `Basic ${btoa(`anyone:${password}`)}` });

test("on loopback a change needs no credentials", async () => {
  expect(await server().post("/change", body)).toEqual({ status: 200, count: 1 });
});

test("beyond loopback nothing can be changed until a token is set, and reading needs none", async () => {
  const { post, gateway } = server("0.0.0.0:8080");
  expect(await post("/change", body, basic(""))).toEqual({
    status: 403,
    error: expect.stringContaining("RIS_BACKHAUL_TOKEN"),
  });
  expect((await gateway.routes.request("http://xapp.example/look")).status).toBe(200);
});

test.each([
  [{ authorization: "Bearer s3:cret" }, 200],
  [basic("s3:cret"), 200],
  [basic("s3"), 401],
  [{ authorization: "Digest s3:cret" }, 401],
  [{}, 401],
])("with a token, %j gets %d", async (headers, status) => {
  for (const http of ["0.0.0.0:8080", "127.0.0.1:0"]) {
    expect((await server(http, "s3:cret\n").post("/change", body, headers)).status).toBe(status);
  }
});

test.each([
  ["/change", { origin: "http://localhost" }, 200],
  ["/change", { origin: "https://elsewhere.example" }, 403],
  ["/change", { origin: "null" }, 403],
  ["/change", { "sec-fetch-site": "same-site" }, 403],
  ["http://rebound.example/change", { "sec-fetch-site": "same-origin" }, 403],
])("a browser's request to %s with %j gets %d", async (url, headers, status) => {
  expect((await server().post(url, body, headers)).status).toBe(status);
});

test.each([
  ["{", 400, "the body is not JSON"],
  ['{"count": "many"}', 400, 'count must be a finite number, not "many"'],
  [`{"count":${"[".repeat(400_000)}${"]".repeat(400_000)}}`, 400, "nested deeper than the limit of 32 levels"],
  [`{"count":[${"0,".repeat(200_000)}0]}`, 400, "more fields than the limit of 100000"],
  [JSON.stringify({ count: '"[,'.repeat(100_001) }), 400, "count must be a finite number"],
  [" ".repeat(2 ** 20 + 1), 413, "1 MiB"],
])("bad body %# is refused with its cause", async (text, status, cause) => {
  expect(await server().post("/change", text)).toEqual({ status, error: expect.stringContaining(cause) });
});

test("too many requests get 429, and those without credentials use up nobody's turn", async () => {
  const { gateway, post, clock } = server("0.0.0.0:8080", "token");
  const burst = async (headers) => {
    const send = () => gateway.routes.request("/change", { method: "POST", body: JSON.stringify(body), headers });
    const statuses = (await Promise.all(Array.from({ length: 250 }, send))).map(({ status }) => status);
    return Object.fromEntries(
      [...new Set(statuses)].map((status) => [status, statuses.filter((s) => s === status).length]),
    );
  };
  expect(await burst({})).toEqual({ 401: 250 });
  expect(await burst(basic("token"))).toEqual({ 200: 200, 429: 50 });
  await clock.advance(1000);
  expect((await post("/change", body, basic("token"))).status).toBe(200);
});

const READING = { gateway: { token_for_reading: true } };

test("an operator can require the token for reading, and a browser is asked for it", async () => {
  const { routes } = server("0.0.0.0:8080", "s3cret", READING).gateway;
  const refused = await routes.request("/look");
  expect([refused.status, refused.headers.get("www-authenticate")]).toEqual([401, 'Basic realm="ris-backhaul"']);
  expect((await routes.request("/look", { headers: basic("wrong") })).status).toBe(401);
  expect((await routes.request("/look", { headers: basic("s3cret") })).status).toBe(200);
  expect(() => server("0.0.0.0:8080", "", READING)).toThrow("gateway.token_for_reading needs a token");
});

test.each([
  [{}, 401],
  [{ ric: { app_manager: "http://127.0.0.1:1" } }, 200],
])("the descriptor then stays open only for an app manager: %j gets %d", async (keys, status) => {
  const { routes } = server("0.0.0.0:8080", "s3cret", { ...READING, ...keys }).gateway;
  expect((await routes.request("/ric/v1/config")).status).toBe(status);
});

test("an HTTPS port beyond loopback needs the token as the plain one does", async () => {
  const https = { listen: "0.0.0.0:8443", cert_file: "c", key_file: "k" };
  expect((await server("127.0.0.1:0", "", { gateway: { https } }).post("/change", body)).status).toBe(403);
});
