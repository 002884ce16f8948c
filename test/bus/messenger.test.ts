import fc from "fast-check";
import { expect, test } from "vitest";
import { EmbeddedBroker } from "../../src/bus/embedded.ts";
import { Messenger } from "../../src/bus/messenger.ts";
import { topics } from "../../src/bus/topics.ts";
import { methods } from "../../src/ris/methods.ts";
import { InputError } from "../../src/support/errors.ts";
import { testConfig } from "../support/rig.ts";

function setUp() {
  const hops = [];
  const time = { nowMs: 0 };
  const drops = [];
  const bus = new EmbeddedBroker((task) => hops.push(task)).connect();
  const onDrop = (_, reason, explain) => drops.push(`${reason}: ${explain()}`);
  const timers = [];
  const after = (ms, task) => {
    timers.push({ ms, task });
    return () => {};
  };
  const clock = { now: () => time.nowMs, after };
  const messenger = new Messenger(bus, { config: testConfig(), clock, onDrop });
  const fire = (ms) => timers.findLast((timer) => timer.ms === ms).task();
  return { bus, messenger, drops, time, fire, deliver: () => hops.shift()() };
}

const heartbeat = { path: "air", cableReceives: false, runningPlan: "", bootId: "b", sequence: 2 ** 40 };

test("a message takes its documented subject and protobuf form", () => {
  const { bus, messenger, deliver } = setUp();
  const seen = [];
  bus.subscribe(
    "backhaul.v1.default.heartbeat.cell-4",
    (_, payload) => seen.push(Buffer.from(payload).toString("hex")),
    {},
  );
  messenger.subscribe(topics.heartbeat, "*", (message, id) => seen.push([id, message]));
  messenger.publish(topics.heartbeat, "cell-4", heartbeat);
  deliver();
  expect(seen).toEqual(["0802" + "220162" + "28808080808020", ["cell-4", heartbeat]]);
});

test.each([
  [Number.NaN, "loadBps must be a finite number, not NaN"],
  [-1, "loadBps must be at least 0, not -1"],
])("a load of %d is dropped, and the field is named", (loadBps, cause) => {
  const { messenger, drops, deliver } = setUp();
  messenger.subscribe(topics.load, "*", () => expect.fail("it got through"));
  messenger.publish(topics.load, "cell-1", { loadBps });
  deliver();
  expect(drops).toEqual([`invalid: dropped a message on backhaul.v1.default.load.cell-1: not a valid Load: ${cause}`]);
});

test("an unknown cell, an oversized message and a handler's fault are each named", () => {
  const { bus, messenger, drops, deliver } = setUp();
  messenger.subscribe(topics.load, "*", () => JSON.parse("{"));
  messenger.publish(topics.load, "cell-99", { loadBps: 1 });
  bus.publish("backhaul.v1.default.load.cell-1", new Uint8Array(2000), "bulk");
  messenger.publish(topics.load, "cell-1", { loadBps: 1 });
  deliver();
  expect(drops).toEqual([
    expect.stringMatching(/^unknown: .* no such cell. The config has cell-0, cell-1/),
    expect.stringMatching(/^oversized: .* 2000 bytes, and the limit is 1024/),
    expect.stringMatching(/^failed: /),
  ]);
});

test("a relayed message counts once, and its later repeat counts again without being decoded again", () => {
  const { messenger, time, deliver } = setUp();
  const seen = [];
  messenger.subscribe(topics.cellState, "*", (state) => seen.push(state));
  function relayTwice(onAir) {
    for (let copy = 0; copy < 2; copy++) messenger.publish(topics.cellState, "cell-1", { armedPlan: "p", onAir });
    deliver();
  }
  relayTwice(true);
  time.nowMs += 20;
  relayTwice(true);
  relayTwice(false);
  expect(seen.map(({ onAir }) => onAir)).toEqual([true, true, false]);
  expect(seen[1]).toBe(seen[0]);
});

test("a flood about one cell is shed, and costs the others nothing", () => {
  const { messenger, drops, deliver, time } = setUp();
  const heard = [];
  messenger.subscribe(topics.load, "*", (_, cell) => heard.push(cell));
  for (let count = 0; count < 2000; count++) messenger.publish(topics.load, "cell-1", { loadBps: count });
  messenger.publish(topics.load, "cell-2", { loadBps: 1 });
  deliver();
  expect([heard.length, heard.at(-1), drops.length]).toEqual([501, "cell-2", 1500]);

  time.nowMs += 10;
  messenger.publish(topics.load, "cell-1", { loadBps: 1 });
  deliver();
  expect(heard.at(-1)).toBe("cell-1");
});

test("rubbish on an urgent subject cannot crowd out the real message", () => {
  const { bus, messenger, deliver } = setUp();
  const heard = [];
  messenger.subscribe(topics.alarm, "*", (alarm) => heard.push(alarm));
  for (let count = 0; count < 1000; count++)
    bus.publish("backhaul.v1.default.alarm.cell-0", Uint8Array.of(255), "urgent");
  messenger.publish(topics.alarm, "cell-0", { source: "s", raised: true });
  deliver();
  expect(heard).toEqual([{ source: "s", raised: true }]);
});

test("a heavy flood is left at the server, and each subject is heard again afterwards", () => {
  const { bus, messenger, drops, deliver, time, fire } = setUp();
  const heard = [];
  messenger.subscribe(topics.alarm, "*", (_, cell) => heard.push(cell));
  const send = (rubbishId, count, cells) => {
    drops.length = 0;
    heard.length = 0;
    for (let sent = 0; sent < count; sent++) bus.publish(`backhaul.v1.default.alarm.${rubbishId}`, Uint8Array.of(255));
    for (const cell of cells) messenger.publish(topics.alarm, cell, { source: "s", raised: true });
    deliver();
    return { dropped: drops.length, heard };
  };
  expect(send("nobody", 10_000, ["cell-0"])).toEqual({ dropped: 1985, heard: ["cell-0"] });
  expect(send("cell-1", 10_000, ["cell-0", "cell-1"])).toEqual({ dropped: 4962, heard: ["cell-0"] });
  time.nowMs += 100;
  fire(100);
  expect(send("nobody", 1, ["cell-1"])).toEqual({ dropped: 0, heard: ["cell-1"] });
  fire(5000);
  expect(send("nobody", 1, ["cell-1"])).toEqual({ dropped: 1, heard: ["cell-1"] });
});

test("a flood from made-up processes cannot crowd out a real detector", () => {
  const { messenger, drops, deliver } = setUp();
  const heard = [];
  messenger.subscribe(topics.links, "*", (_, detector) => detector === "real" && heard.push(detector));
  const strangers = Array.from({ length: 10_000 }, (_, index) => `stranger-${index}`);
  for (const detector of ["real", ...strangers, "real"]) messenger.publish(topics.links, detector, { cells: [] });
  deliver();
  expect([heard, drops[0]]).toEqual([["real", "real"], expect.stringMatching(/^flood: /)]);
});

const codecs = [
  ...Object.values(topics).map(({ codec }) => codec),
  ...Object.values(methods).flatMap((m) => [m.request, m.response]),
];

test("any bytes either decode or get an InputError", () => {
  fc.assert(
    fc.property(fc.constantFrom(...codecs), fc.uint8Array({ maxLength: 60 }), (codec, bytes) => {
      try {
        expect(codec.decode(bytes)).toBeTypeOf("object");
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
    { numRuns: 3000 },
  );
});
