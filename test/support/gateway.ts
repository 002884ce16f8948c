import { Hono } from "hono";
import { pino } from "pino";
import { onTestFinished } from "vitest";
import { Host } from "../../src/app/host.ts";
import { extendContext } from "../../src/bus/context.ts";
import { EmbeddedBroker } from "../../src/bus/embedded.ts";
import { LiveClusterView } from "../../src/gateway/cluster-view.ts";
import { guardRoutes } from "../../src/gateway/http/guard.ts";
import { VirtualClock } from "../../src/simulation/rig/virtual-clock.ts";
import { memoryStore } from "../../src/store/store.ts";
import { testConfig } from "./rig.ts";

/** A bus and a store in virtual time, on which gateways can be started with some of their parts. */
export function gatewayBench(keys = {}) {
  const config = testConfig(keys);
  const clock = new VirtualClock();
  const store = memoryStore();
  const broker = new EmbeddedBroker((task) => clock.after(0, task));
  let boots = 0;
  function host() {
    const made = new Host({
      bootId: `g${++boots}`,
      config,
      clock,
      bus: broker.connect(),
      log: pino({ level: "silent" }),
    });
    onTestFinished(() => made.abandon());
    return made;
  }
  const { bus } = host().context;

  function start(...parts) {
    const process = host();
    const gateway = extendContext(process.context, {
      store,
      routes: new Hono(),
      cluster: new LiveClusterView(process.context),
    });
    for (const part of [guardRoutes, ...parts]) part(gateway);
    async function post(path, body, headers = {}) {
      const text = typeof body === "string" ? body : JSON.stringify(body);
      const response = await gateway.routes.request(path, { method: "POST", body: text, headers });
      await clock.advance(1);
      return { status: response.status, ...(await response.json()) };
    }
    return {
      gateway,
      post,
      reconfigure: (newKeys) => process.reconfigure(testConfig(newKeys)),
      kill: () => process.abandon(),
      stop: () => process.stop(),
    };
  }

  /** Collects what is published on a topic from now on. */
  function listen(topic) {
    const heard = [];
    bus.subscribe(topic, "*", (message, id) => heard.push({ id, ...message }));
    return heard;
  }
  return { clock, store, bus, start, listen };
}
