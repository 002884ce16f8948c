// One contract, for both buses and both stores.

import { describe, expect, onTestFinished, test } from "vitest";
import { EmbeddedBroker } from "../../src/bus/embedded.ts";
import { NatsBus } from "../../src/bus/nats.ts";
import { storeOn } from "../../src/store/jetstream.ts";
import { memoryStore } from "../../src/store/store.ts";
import { natsServer, testWithNats } from "../support/programs.ts";

async function natsConnector() {
  const { url } = await natsServer();
  return async () => {
    const bus = await NatsBus.connect({ servers: [url] });
    onTestFinished(() => bus.close());
    return bus;
  };
}

async function embeddedConnector() {
  const broker = new EmbeddedBroker();
  return async () => broker.connect();
}

const bytes = (text) => new TextEncoder().encode(text);
const text = (payload) => new TextDecoder().decode(payload);

function listen(bus, subject, options = {}) {
  const heard = [];
  const cancel = bus.subscribe(subject, (from, payload) => heard.push(`${from} ${text(payload)}`), {
    lane: "urgent",
    ...options,
  });
  return { heard, cancel };
}

describe.each([
  ["the embedded bus", test, embeddedConnector],
  ["NATS", testWithNats, natsConnector],
])("%s", (_, it, connector) => {
  async function pair() {
    const connect = await connector();
    return [await connect(), await connect()];
  }

  it("delivers in order, later, and to the sender too", async () => {
    const [a, b] = await pair();
    const own = listen(a, "t.x");
    const other = listen(b, "t.x");
    await b.flush();
    for (const word of ["1", "2", ""]) a.publish("t.x", bytes(word), "urgent");
    expect(own.heard).toEqual([]);
    await expect.poll(() => [own.heard, other.heard]).toEqual(Array(2).fill(["t.x 1", "t.x 2", "t.x "]));
  });

  it("matches * with exactly one token, whatever the lane", async () => {
    const [a, b] = await pair();
    const { heard } = listen(b, "t.*", { lane: "bulk" });
    await b.flush();
    for (const subject of ["t", "t.x.y", "u.x", "t.x"]) a.publish(subject, bytes("m"), "urgent");
    await expect.poll(() => heard).toEqual(["t.x m"]);
  });

  it("gives each message to one member of a queue group", async () => {
    const [a, b] = await pair();
    const first = listen(a, "t.*", { queue: "q" });
    const second = listen(b, "t.*", { queue: "q" });
    const watcher = listen(b, "t.*");
    await b.flush();
    for (let index = 0; index < 100; index++) a.publish("t.x", bytes(String(index)), "urgent");
    await expect.poll(() => [watcher.heard.length, first.heard.length + second.heard.length]).toEqual([100, 100]);
    expect(new Set([...first.heard, ...second.heard]).size).toBe(100);
    expect(Math.min(first.heard.length, second.heard.length)).toBeGreaterThan(10);
  });

  it("stops delivering on cancel, and sends what it was given before close and nothing after", async () => {
    const [a, b] = await pair();
    const cancelled = listen(b, "t.x");
    const kept = listen(b, "t.*");
    cancelled.cancel();
    await b.flush();
    a.publish("t.x", bytes("before"), "urgent");
    await a.close();
    a.publish("t.x", bytes("after"), "urgent");
    b.publish("t.end", bytes(""), "urgent");
    await expect.poll(() => kept.heard).toEqual(["t.x before", "t.end "]);
    expect([cancelled.heard, a.connected, b.connected]).toEqual([[], false, true]);
  });

  it("carries 1 MiB, and refuses more", async () => {
    const [a] = await pair();
    const { heard } = listen(a, "t.x");
    expect(() => a.publish("t.x", new Uint8Array(2 ** 20 + 1), "urgent")).toThrow();
    a.publish("t.x", new Uint8Array(2 ** 20), "urgent");
    await expect.poll(() => heard.map(({ length }) => length)).toEqual([4 + 2 ** 20]);
  });
});

describe.each([
  ["the memory store", test, async () => memoryStore()],
  ["JetStream", testWithNats, async () => storeOn(await (await natsConnector())(), "test")],
])("%s", (_, it, open) => {
  it("lets exactly one of two swaps win", async () => {
    const { state } = await open();
    const race = async (revision) =>
      (await Promise.all(["a", "b"].map((v) => state.swap("k", bytes(v), revision)))).sort();
    expect(await race(0)).toEqual([false, true]);
    const { revision } = await state.get("k");
    expect(await race(revision)).toEqual([false, true]);
    expect(await state.swap("k", bytes("late"), revision)).toBe(false);
  });

  it("lists by prefix, and forgets what is deleted", async () => {
    const { state, log } = await open();
    expect(await state.list("x")).toEqual([]);
    for (const key of ["x.1", "x.2", "y.1"]) await state.put(key, bytes(key));
    await state.delete("x.1");
    expect((await state.list("x")).map(({ key, value }) => [key, text(value)])).toEqual([["x.2", "x.2"]]);
    expect([await state.get("x.1"), await log.get("x.2")]).toEqual([undefined, undefined]);
    expect(await state.swap("x.1", bytes("again"), 0)).toBe(true);
  });
});

testWithNats("NATS comes back with its subscriptions after the server restarts", async () => {
  const server = await natsServer();
  const bus = await NatsBus.connect({ servers: [server.url] });
  onTestFinished(() => bus.close());
  const { heard } = listen(bus, "t.x");
  await server.stop();
  await expect.poll(() => bus.connected).toBe(false);
  bus.publish("t.x", bytes("stale"), "urgent");
  await natsServer("-p", new URL(server.url).port);
  await expect.poll(() => bus.connected).toBe(true);
  bus.publish("t.x", bytes("fresh"), "urgent");
  await expect.poll(() => heard).toEqual(["t.x fresh"]);
});

testWithNats("NATS leaves a server that hangs with a full socket, so that nothing piles up behind it", async () => {
  const { url, pid } = await natsServer();
  const news = [];
  const bus = await NatsBus.connect({ servers: [url] }, (line) => news.push(line));
  onTestFinished(() => bus.close());
  process.kill(pid, "SIGSTOP");
  for (let count = 0; count < 32; count++) bus.publish("t.x", new Uint8Array(2 ** 20), "urgent");
  await expect.poll(() => bus.connected).toBe(false);
  process.kill(pid, "SIGCONT");
  await expect.poll(() => bus.connected).toBe(true);
  expect(news).toContainEqual(expect.stringContaining("the urgent lane lost the bus"));
});
