// OCUDU's O1 adapter posts Python's str(dict) over HTTPS, and every one of them calls itself ocududu.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { request } from "node:https";
import { json } from "node:stream/consumers";
import { Hono } from "hono";
import { pino } from "pino";
import { Registry } from "prom-client";
import { expect, onTestFinished, test, vi } from "vitest";
import { extendContext } from "../../src/bus/context.ts";
import { topics } from "../../src/bus/topics.ts";
import { guardRoutes } from "../../src/gateway/http/guard.ts";
import { serveHttps } from "../../src/gateway/http/https.ts";
import { pythonLiteralToJson } from "../../src/gateway/ves/python-literal.ts";
import { startVes } from "../../src/gateway/ves/service.ts";
import { certificateAuthority } from "../support/certificates.ts";
import { gatewayBench } from "../support/gateway.ts";

const ONE = "/eventListener/v7";
const SAMPLE = readFileSync("test/gateway/fixtures/ves-python-repr.txt", "utf8");

/** It clears an alarm with another notifyNewAlarm. */
const adapterEvent = (severity) =>
  SAMPLE.replace("cell-0", "ocududu").replace("lossOfSignal", "AMF_CONNECTION_LOSS").replace("MAJOR", severity);

test("an event in Python's notation cuts its cell", async () => {
  const bench = gatewayBench();
  const alarms = bench.listen(topics.alarm);
  expect(await bench.start(startVes).post(ONE, SAMPLE)).toMatchObject({ status: 202, used: 1 });
  expect(alarms).toMatchObject([{ id: "cell-0", raised: true }]);
});

test("Python's strings and constants keep their values", () => {
  const text = String.raw`{'a': "it's", 'b': 'True, \'"\\', 'c': [None, False, -1e-05], 'd': '\x07é\u200b\U0001f4e1\n'}`;
  const value = { a: "it's", b: "True, '\"\\", c: [null, false, -1e-5], d: "\x07é\u200b📡\n" };
  expect(JSON.parse(pythonLiteralToJson(text))).toEqual(value);
});

test.each([
  ["{'event': str(1)}", "is not JSON"],
  ["{'event': 1 + 1}", "is not JSON"],
  [`{'event': '${"\\'".repeat(400_000)}`, "is not JSON"],
  [`{'event': ${"[".repeat(400_000)}`, "nested deeper"],
])("what is not plain data is refused (%#)", async (body, cause) => {
  const { post } = gatewayBench().start(startVes);
  expect(await post(ONE, body)).toEqual({ status: 400, error: expect.stringContaining(cause) });
});

function listener(keys) {
  vi.stubEnv("RIS_BACKHAUL_TOKEN", "s3cret");
  onTestFinished(() => void vi.unstubAllEnvs());
  const bench = gatewayBench(keys);
  const logs = [];
  const log = pino({}, { write: (line) => logs.push(JSON.parse(line)) });
  const { gateway } = bench.start();
  return { bench, logs, gateway: extendContext(gateway, { log, routes: new Hono(), metrics: new Registry() }) };
}

test("adapters that share a name are told apart over HTTPS, and a refusal is logged", async () => {
  const { caFile, certFile, keyFile } = certificateAuthority().issue("gateway");
  const sources = [
    { name: "ocududu", cell: "cell-1", user: "du-1" },
    { name: "ocududu", cell: "cell-2", user: "du-2", address: "127.0.0.1" },
    { name: "ocududu", cell: "cell-3", address: "192.0.2.3" },
  ];
  const { bench, logs, gateway } = listener({
    gateway: { https: { listen: "127.0.0.1:0", cert_file: certFile, key_file: keyFile } },
    ves: { link_alarms: ["AMF_CONNECTION_LOSS"], sources },
  });
  const alarms = bench.listen(topics.alarm);
  for (const start of [guardRoutes, startVes, serveHttps]) await start(gateway);
  const url = logs.at(-1).https + ONE;
  async function send(user, severity) {
    const call = request(url, { method: "POST", auth: `${user}:s3cret`, ca: readFileSync(caFile) });
    const [response] = await once(call.end(adapterEvent(severity)), "response");
    await json(response);
    await bench.clock.advance(1);
    return response.statusCode;
  }

  expect([await send("du-1", "CRITICAL"), await send("du-2", "CRITICAL"), await send("du-1", "CLEARED")]).toEqual([
    202, 202, 202,
  ]);
  expect(alarms.map(({ id, raised }) => `${id} ${raised}`)).toEqual(["cell-1 true", "cell-2 true", "cell-1 false"]);
  expect(await send("sample1", "CRITICAL")).toBe(400);
  expect(logs.at(-1).msg).toMatch(
    'came from user "sample1" at address 127.0.0.1, and ves.sources has it only from user "du-1"',
  );
});

test("the log has each raise and clear once, and an alarm that is no link alarm now and then", async () => {
  const { logs, gateway } = listener({ ves: { sources: [{ name: "ocududu", cell: "cell-1" }] } });
  startVes(gateway);
  const cleared = SAMPLE.replace("MAJOR", "CLEARED");
  for (const body of [adapterEvent("MAJOR"), adapterEvent("MAJOR"), SAMPLE, SAMPLE, cleared, cleared]) {
    await gateway.routes.request(ONE, { method: "POST", body });
  }
  expect(logs).toMatchObject([
    { msg: 'ignored the alarm "AMF_CONNECTION_LOSS" of "ocududu", which is not in ves.link_alarms' },
    { msg: "VES raised a link alarm", cell: "cell-0" },
    { msg: "VES cleared a link alarm", cell: "cell-0" },
  ]);
});

test("a key of another certificate is refused by the files' names", async () => {
  const authority = certificateAuthority();
  const https = { cert_file: authority.issue("one").certFile, key_file: authority.issue("other").keyFile };
  await expect(serveHttps(listener({ gateway: { https } }).gateway)).rejects.toThrow(
    `cannot use ${https.cert_file} with`,
  );
});
