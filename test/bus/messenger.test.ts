import fc from "fast-check";
import { expect, test } from "vitest";
import { EmbeddedBroker } from "../../src/bus/embedded.ts";
import { Messenger } from "../../src/bus/messenger.ts";
import { topics } from "../../src/bus/topics.ts";
import { InputError } from "../../src/model/errors.ts";
import { methods } from "../../src/ris/methods.ts";
import { testConfig } from "../support/rig.ts";

function setUp() {
  const hops = [];
  const time = { nowMs: 0 };
  const drops = [];
  const bus = new EmbeddedBroker((task) => hops.push(task)).connect();
  const onDrop = (_, reason, explain) => drops.push(`${reason}: ${explain()}`);
  const messenger = new Messenger(bus, { config: testConfig(), clock: { now: () => time.nowMs }, onDrop });
  return { bus, messenger, drops, time, deliver: () => hops.shift()() };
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

test("each schema has exactly the fields of its proto message", () => {
  const objectOf = (schema) => (schema.shape ? schema : objectOf(schema.def.innerType ?? schema.def.element));
  const compare = (type, schema) => {
    const { shape } = objectOf(schema);
    expect(Object.keys(shape).sort(), type.name).toEqual(Object.keys(type.fields).sort());
    for (const { name, resolvedType } of type.fieldsArray) if (resolvedType?.fields) compare(resolvedType, shape[name]);
  };
  for (const { type, schema } of codecs) compare(type, schema);
});
