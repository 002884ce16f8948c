import fc from "fast-check";
import { expect, test } from "vitest";
import { encodeFrame, Framer } from "../../../src/gateway/rmr/frame.ts";
import { InputError } from "../../../src/support/errors.ts";

const bytes = (limits) => fc.uint8Array(limits).map((array) => Buffer.from(array));
const message = fc.record(
  {
    type: fc.integer(),
    subscriptionId: fc.integer(),
    transactionId: bytes({ minLength: 32, maxLength: 32 }),
    callId: fc.nat(255),
    source: fc.string({ maxLength: 63 }),
    meid: fc.string({ maxLength: 32 }),
    payload: bytes({ maxLength: 50 }),
  },
  { noNullPrototype: true },
);
const decode = (stream) => [...new Framer().push(stream)];
const sample = () => encodeFrame({ type: 100, payload: Buffer.from("ping") });

test("messages come back as they were sent, however TCP cuts the stream", () => {
  const property = fc.property(fc.array(message, { maxLength: 3 }), fc.integer({ min: 1, max: 500 }), (sent, size) => {
    const stream = Buffer.concat(sent.map(encodeFrame));
    const framer = new Framer();
    const got = [];
    for (let at = 0; at < stream.length; at += size) got.push(...framer.push(stream.subarray(at, at + size)));
    expect(got).toEqual(sent);
  });
  fc.assert(property, { seed: 1 });
});

test("a damaged stream gives messages or a refusal with a place, and nothing else", () => {
  const place = fc.oneof(fc.nat(3), fc.integer({ min: 50, max: 61 }), fc.integer({ min: 246, max: 265 }), fc.nat(675));
  let refusals = 0;
  const property = fc.property(fc.array(fc.tuple(place, fc.nat(255)), { maxLength: 4 }), (damage) => {
    const stream = Buffer.concat([sample(), sample()]);
    for (const [at, value] of damage) stream[at] = value;
    try {
      decode(stream);
    } catch (error) {
      refusals++;
      expect(error).toBeInstanceOf(InputError);
      expect(error.message).toMatch(/^the RMR frame's [\w ]+ at byte \d+ is \d+, and must be/);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
  expect(refusals).toBeGreaterThan(300);
});

test.each([
  [54, 5, "payload length at byte 54 is 5, and must be 0 to 4"],
  [58, 2, "version at byte 58 is 2, and must be 3"],
  [246, 279, "header length at byte 246 is 279, and must be 280 to 288"],
  [250, 2 ** 32 - 1, "trace length at byte 250 is 4294967295, and must be 0 to 8"],
])("byte %d set to %d is refused", (offset, value, cause) => {
  const frame = sample();
  frame.writeUInt32BE(value, offset);
  expect(() => decode(frame)).toThrow(cause);
});

test("a trace before the payload, and unused room after it, are skipped", () => {
  const plain = sample();
  const frame = Buffer.concat([plain.subarray(0, 330), Buffer.from("trace"), plain.subarray(330), Buffer.alloc(99)]);
  frame.writeUInt32LE(frame.length, 0);
  frame.writeUInt32BE(5, 250);
  expect(decode(frame)).toEqual(decode(plain));
});
