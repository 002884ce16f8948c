import { expect, test } from "vitest";
import { EmbeddedBroker } from "../../src/bus/embedded.ts";
import { LazyBus } from "../../src/bus/lazy-bus.ts";
import { VirtualClock } from "../../src/simulation/rig/virtual-clock.ts";

test("it waits, says so once, and then has the subscriptions that still stand", async () => {
  const clock = new VirtualClock();
  const broker = new EmbeddedBroker();
  const news = [];
  const heard = [];
  const connect = async () => (clock.now() < 2000 ? Promise.reject(new Error("refused")) : broker.connect());
  const bus = new LazyBus(connect, clock, (each) => news.push(each));
  const [early, late] = ["early", "late", "kept"].map((id) => bus.subscribe(`a.${id}`, (on) => heard.push(on), {}));
  early();
  bus.publish("a.kept", new Uint8Array(), "urgent");
  await clock.advance(1900);
  expect(bus.connected).toBe(false);
  await clock.advance(500);
  late();
  for (const id of ["early", "late", "kept"]) bus.publish(`a.${id}`, new Uint8Array(), "urgent");
  await expect.poll(() => heard).toEqual(["a.kept"]);
  expect(news).toEqual(["waiting for the bus: refused", "reached the bus"]);
});

test("a connection that arrives after closing is closed too", async () => {
  const inner = new EmbeddedBroker().connect();
  await new LazyBus(
    async () => inner,
    new VirtualClock(),
    () => {},
  ).close();
  await expect.poll(() => inner.connected).toBe(false);
});
