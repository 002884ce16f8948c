import { expect, test } from "vitest";
import { startRegistration } from "../../../src/gateway/ric/registration.ts";
import { restClient } from "../../../src/gateway/ric/rest.ts";
import { standInRic, xappBench } from "../../support/ric.ts";

test("registration is retried while the manager is away, and made again once the manager has dropped it", async () => {
  const ric = await standInRic();
  const registered = [];
  ric.routes.get("/ric/v1/xapps", (c) => c.json(registered.map(({ appName }) => ({ name: appName }))));
  ric.routes.post("/ric/v1/register", async (c) => registered.push(await c.req.json()) && c.body(null, 201));
  ric.state.mode = "down";
  const bench = xappBench(ric, { http: "127.0.0.1:8080", ric: { app_manager: ric.url } });
  const { logs, ports } = await bench.start(startRegistration);
  await bench.until(() => expect(ric.calls.length).toBeGreaterThan(2), 1000);
  ric.state.mode = "up";
  await bench.until(() => expect(ric.calls.filter(({ method }) => method === "GET").length).toBeGreaterThan(1), 5000);
  expect(logs.filter(({ level }) => level >= 40)).toHaveLength(1);
  expect(registered).toMatchObject([
    {
      appInstanceName: "ris-backhaul",
      httpEndpoint: "127.0.0.1:8080",
      rmrEndpoint: ports.data,
      configPath: "/ric/v1/config",
    },
  ]);
  registered.length = 0;
  await bench.until(() => expect(registered).toHaveLength(1), 5000);
});

test("a port that the manager could not call back is refused at start", async () => {
  const ric = await standInRic();
  await expect(xappBench(ric, { ric: { app_manager: ric.url } }).start()).rejects.toThrow("needs a fixed HTTP port");
});

test("a call that hangs ends at its timeout, or when the process stops", async () => {
  const ric = await standInRic();
  ric.state.mode = "hung";
  const lastWork = [];
  const rest = restClient({ onStop: (task) => lastWork.push(task) });
  await expect(rest("GET", ric.url, undefined, 20)).rejects.toThrow(`GET ${ric.url} failed: no answer within 20 ms`);
  const hanging = rest("GET", ric.url);
  for (const task of lastWork) task();
  await expect(hanging).rejects.toThrow("the process is stopping");
});
