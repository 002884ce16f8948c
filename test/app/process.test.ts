import { pino } from "pino";
import { expect, onTestFinished, test } from "vitest";
import { openHttpPort } from "../../src/app/http.ts";
import { startProcess } from "../../src/app/process.ts";
import { EmbeddedBroker } from "../../src/bus/embedded.ts";
import { testConfig } from "../support/rig.ts";

test("a process is alive while its roles start, and ready only once they have", async () => {
  const port = await openHttpPort({ host: "127.0.0.1", port: 0 });
  const health = () =>
    Promise.all(["alive", "ready"].map(async (probe) => (await fetch(`${port.url}/ric/v1/health/${probe}`)).status));
  const start = async () => expect(await health()).toEqual([200, 503]);
  const bus = new EmbeddedBroker().connect();
  const running = await startProcess(testConfig(), bus, pino({ level: "silent" }), start, { port });
  onTestFinished(() => running.stop());
  expect(await health()).toEqual([200, 200]);
});
