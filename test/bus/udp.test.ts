import { randomBytes } from "node:crypto";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { UdpBus } from "../../src/bus/udp.ts";
import { Framer } from "../../src/bus/udp-frame.ts";
import { bindUdp } from "../../src/bus/udp-socket.ts";
import { InputError } from "../../src/support/errors.ts";
import { systemClock } from "../../src/support/system-clock.ts";

const KEY = "sixteen or more characters";
const sealed = (framer, payload, wallMs = 0) => framer.split("a.b", payload).map((part) => framer.seal(part, wallMs));

async function freeAddresses(count) {
  const host = "127.0.0.1";
  const sockets = await Promise.all(Array.from({ length: count }, () => bindUdp({ host, port: 0 }, "the test")));
  const addresses = sockets.map((socket) => ({ host, port: socket.address().port }));
  for (const socket of sockets) socket.close();
  return addresses;
}

async function end(listen, peers) {
  const warnings = [];
  const heard = [];
  const bus = await UdpBus.open({ listen, peers, key: KEY, clock: systemClock, warn: (text) => warnings.push(text) });
  onTestFinished(() => bus.close());
  bus.subscribe("a.*", (subject, payload) => heard.push([subject, Buffer.from(payload).toString("hex")]), {});
  return { bus, warnings, heard };
}

test("every other peer gets each message whole, and urgent ones overtake bulk", async () => {
  const all = await freeAddresses(3);
  const [first, ...others] = await Promise.all(all.map((listen) => end(listen, all)));
  const csi = randomBytes(262_144);
  first.bus.publish("a.csi", csi, "bulk");
  first.bus.publish("a.beacon", new Uint8Array(), "urgent");
  await first.bus.flush();
  for (const { heard } of others) {
    await expect.poll(() => heard.map(([subject]) => subject)).toEqual(["a.beacon", "a.csi"]);
    expect(heard[1][1]).toBe(csi.toString("hex"));
  }
  expect([first.heard, first.warnings]).toEqual([[], []]);
});

test("a stranger is not heard, and is named once", async () => {
  const [here, there] = await freeAddresses(2);
  const near = await end(here, [here]);
  const stranger = await end(there, [here]);
  for (const _ of [1, 2]) stranger.bus.publish("a.b", new Uint8Array(), "urgent");
  await expect.poll(() => near.warnings).toEqual([expect.stringContaining(`:${there.port}: the sender is not among`)]);
  expect(near.heard).toEqual([]);
});

test("what waits to be sent is bounded", async () => {
  const [here] = await freeAddresses(1);
  const { bus, warnings } = await end(here, []);
  for (let count = 0; count < 10; count++) bus.publish("a.b", new Uint8Array(2 ** 20), "bulk");
  expect(warnings).toEqual(["the control link is full, and dropped a message on a.b"]);
});

test("a message that has lost a part is never delivered, and the next one is", () => {
  const from = new Framer(undefined);
  const to = new Framer(undefined);
  const datagrams = [...sealed(from, Buffer.alloc(3000, 1)).slice(1), ...sealed(from, Buffer.alloc(3000, 2)).reverse()];
  expect(datagrams.flatMap((each) => to.open(each, 0) ?? [])).toEqual([
    { subject: "a.b", payload: Buffer.alloc(3000, 2) },
  ]);
});

test("with a key, what is unsigned, forged, changed, stale or repeated is refused", () => {
  const to = new Framer(KEY);
  const one = (key, wallMs?) => sealed(new Framer(key), Buffer.from("x"), wallMs)[0];
  expect(() => to.open(one(undefined), 0)).toThrow("only one end has a key");
  expect(() => to.open(one(`${KEY}!`), 0)).toThrow("another key");
  expect(() => to.open(one(KEY, 61_000), 0)).toThrow("its time is 61 s off");
  const good = one(KEY);
  for (const [at, byte] of good.entries()) {
    expect(() => to.open(Buffer.from(good).fill(byte ^ 1, at, at + 1), 0)).toThrow(InputError);
  }
  expect(to.open(good, 0).subject).toBe("a.b");
  expect(() => to.open(good, 0)).toThrow("a repeat");
});

test("any datagram is read or refused", () => {
  const to = new Framer(undefined);
  const edits = fc.array(fc.tuple(fc.nat(34), fc.nat(255)), { maxLength: 4 });
  const property = fc.property(edits, fc.nat(80), (changes, length) => {
    const [datagram] = sealed(new Framer(undefined), Buffer.from("xyz"));
    try {
      to.open(Object.assign(datagram, Object.fromEntries(changes)).subarray(0, length), 0);
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
  });
  fc.assert(property, { numRuns: 400 });
});
