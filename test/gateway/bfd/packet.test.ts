import fc from "fast-check";
import { expect, test } from "vitest";
import { decodePacket, encodePacket, STATES } from "../../../src/gateway/bfd/packet.ts";
import { InputError } from "../../../src/support/errors.ts";

/** Laid out from the figure in RFC 5880, section 4.1. */
const BYTES = Buffer.from("23e00318 01020304 0a0b0c0d 000f4240 00002710 00000000".replaceAll(" ", ""), "hex");
const changed = (changes) => Object.assign(Buffer.from(BYTES), changes);

test("each field is where the RFC puts it", () => {
  const packet = {
    diagnostic: 3,
    state: "up",
    poll: true,
    final: false,
    demand: false,
    detectMult: 3,
    myDiscriminator: 0x01020304,
    yourDiscriminator: 0x0a0b0c0d,
    desiredMinTxUs: 1_000_000,
    requiredMinRxUs: 10_000,
  };
  expect(decodePacket(BYTES)).toEqual(packet);
  expect(encodePacket(packet)).toEqual(BYTES);
  expect(decodePacket(changed({ 1: 0x5a }))).toMatchObject({ state: "down", poll: false, final: true, demand: true });
  expect(decodePacket(Buffer.concat([BYTES, Buffer.alloc(8)]))).toEqual(packet);
});

test.each([
  [Buffer.alloc(0), "Version at byte 0 is cut off"],
  [BYTES.subarray(0, 10), "Your Discriminator at byte 8 is cut off: the packet has 10 bytes"],
  [changed({ 0: 0 }), "Version at byte 0 is 0, and must be 1"],
  [changed({ 3: 23 }), "Length at byte 3 is 23, and must be at least 24"],
  [changed({ 3: 25 }), "Length at byte 3 is 25, and the packet has 24 bytes"],
  [changed({ 2: 0 }), "Detect Mult at byte 2 is 0"],
  [changed({ 1: 0xc1 }), "Multipoint at byte 1 is set"],
  [changed({ 1: 0xc4 }), "Authentication Present at byte 1 is set"],
  [changed({}).fill(0, 4, 8), "My Discriminator at byte 4 is 0"],
  [changed({}).fill(0, 8, 12), "Your Discriminator at byte 8 is 0, though the state is up"],
])("6.8.6 discards packet %#", (bytes, cause) => {
  expect(() => decodePacket(bytes)).toThrow(cause);
});

const word = fc.integer({ min: 1, max: 2 ** 32 - 1 });
const packets = fc.record({
  diagnostic: fc.nat(31),
  state: fc.constantFrom(...STATES),
  poll: fc.boolean(),
  final: fc.boolean(),
  demand: fc.boolean(),
  detectMult: fc.integer({ min: 1, max: 255 }),
  myDiscriminator: word,
  yourDiscriminator: word,
  desiredMinTxUs: word,
  requiredMinRxUs: word,
});

test("any packet survives the wire", () => {
  fc.assert(fc.property(packets, (packet) => void expect(decodePacket(encodePacket(packet))).toEqual({ ...packet })));
});

test("any bytes are read, or refused by field and offset", () => {
  const damaged = fc
    .tuple(packets, fc.array(fc.tuple(fc.nat(11), fc.nat(255)), { maxLength: 3 }), fc.nat(200))
    .map(([packet, edits, length]) =>
      Object.assign(encodePacket(packet), Object.fromEntries(edits)).subarray(0, length),
    );
  const outcomes = new Set();
  const property = fc.property(fc.oneof(damaged, fc.uint8Array({ maxLength: 64, size: "max" })), (bytes) => {
    try {
      decodePacket(Buffer.from(bytes));
      outcomes.add("read");
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
      expect(error.message).toMatch(/^[A-Z][A-Za-z ]+ at byte \d+ is .+$/);
      outcomes.add(error.message.split(" at ")[0]);
    }
  });
  fc.assert(property, { numRuns: 1500 });
  expect([...outcomes]).toEqual(expect.arrayContaining(["read", "Version", "Length", "Multipoint", "Detect Mult"]));
});
