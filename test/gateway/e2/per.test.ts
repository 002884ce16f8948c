import fc from "fast-check";
import { expect, test } from "vitest";
import { choice, optional, sequence, sequenceOf } from "../../../src/gateway/e2/per/constructed.ts";
import { enumerated, INTEGER, integer } from "../../../src/gateway/e2/per/numbers.ts";
import { octetsOf } from "../../../src/gateway/e2/per/reader.ts";
import { REAL } from "../../../src/gateway/e2/per/real.ts";
import { printableString } from "../../../src/gateway/e2/per/strings.ts";
import { containing, decode, encode, OPAQUE } from "../../../src/gateway/e2/per/type.ts";
import { hex } from "../../support/e2.ts";

const read = (type, bytes) => decode(type, octetsOf(bytes), "it");
const again = (type, value) => read(type, encode(type, value));
const real = (contents: Buffer) => read(REAL, encode(OPAQUE, octetsOf(contents)));
const text = (form: number, digits: string) => Buffer.from(String.fromCharCode(form) + digits).toString("hex");

test.each([
  ["zero", "", 0],
  ["base 2", "80 ff 03", 1.5],
  ["negative", "c0 02 05", -20],
  ["base 8", "90 ff 03", 0.375],
  ["base 16", "a0 02 03", 768],
  ["a scale factor", "ac ff 01", 0.5],
  ["an exponent of two bytes", "81 fbce 01", Number.MIN_VALUE],
  ["an exponent of three bytes", "82 fffffe 01", 0.25],
  ["an exponent of a stated length", "83 04 00000003 01", 8],
  ["a padded mantissa", "80 00 0000ff", 255],
  ["a mantissa too long for a double", `81 f9c0 01${"00".repeat(200)}`, 1],
  ["a mantissa that must be rounded", "80 00 ffffffffffffffff", 2 ** 64],
  ["an exponent past a double's range", "83 09 7fffffffffffffffff 01", Number.POSITIVE_INFINITY],
  ["NR1", text(1, "  -12"), -12],
  ["NR2, with a comma", text(2, "+3,25"), 3.25],
  ["NR2, with no whole part", text(2, ".5"), 0.5],
  ["NR3", text(3, "125.E-3"), 0.125],
  ["infinity", "40", Number.POSITIVE_INFINITY],
  ["minus infinity", "41", Number.NEGATIVE_INFINITY],
  ["not a number", "42", Number.NaN],
  ["minus zero", "43", -0],
])("a REAL: %s", (_, contents, value) => {
  expect(real(hex(contents))).toBe(value);
});

test.each(["b0 00 01", "80", "80 00", "83 00 01", "44", "40 00", text(3, "1e"), text(4, "1"), text(1, "")])(
  "%s is no REAL",
  (contents) => {
    expect(() => real(hex(contents))).toThrow(/^it at byte \d+ is a REAL/);
  },
);

test("every double, and every integer in every size of range, comes back the same", () => {
  fc.assert(
    fc.property(fc.double(), (value) => void expect(again(REAL, value)).toBe(value)),
    { numRuns: 1000 },
  );
  const spans = fc.constantFrom(0, 1, 254, 255, 256, 65_535, 65_536, 2 ** 32, 2 ** 40 - 1);
  const check = (span, value) => {
    expect(again(INTEGER, value)).toBe(value);
    expect(again(integer(3, 3 + span, "..."), value)).toBe(value);
    const inside = Math.abs(value) % (span + 1);
    expect(again(integer(0, span), inside)).toBe(inside);
  };
  fc.assert(fc.property(spans, fc.integer({ min: -(2 ** 41), max: 2 ** 41 }), check), { numRuns: 1000 });
});

test.each([
  [127, "7f", 1],
  [128, "8080", 2],
  [16_383, "bfff", 2],
  [16_384, "c1", 2],
  [65_536 + 16_384 + 200, "c4", 4],
])("%d bytes go under the length %s", (size, start, lengthBytes) => {
  const bytes = Buffer.from(Array.from({ length: size }, (_, index) => index % 251));
  const encoded = encode(OPAQUE, octetsOf(bytes));
  expect([encoded.toString("hex", 0, start.length / 2), encoded.length - size]).toEqual([start, lengthBytes]);
  expect(bytes.equals(read(OPAQUE, encoded).bytes)).toBe(true);
});

test("an offset counts from the outermost message, through nested fragments", () => {
  const nested = (max) => containing(containing(sequenceOf(1, 2 ** 31, integer(0, max))));
  const values = Array.from({ length: 20_000 }, (_, index) => (index === 17_000 ? 0xabcd : 1));
  const bytes = encode(nested(65_535), values);
  expect(() => read(nested(1000), bytes)).toThrow(
    `it[17000] at byte ${bytes.indexOf(0xcd)} has 43981 where only 0 to 1000`,
  );
});

test("an older reader skips what a later version has added, and reads on", () => {
  const byte = integer(0, 255);
  const version = (added) =>
    sequence({
      fields: sequence({ a: optional(byte) }, "...", added),
      either: choice({ a: byte }, "...", added),
      last: byte,
    });
  const bytes = encode(version({ b: byte, c: REAL }), { fields: { a: 1, b: 2, c: 0.5 }, either: { c: 3 }, last: 4 });
  expect(read(version({}), bytes)).toEqual({ fields: { a: 1 }, either: {}, last: 4 });
  expect(read(version({ b: byte }), bytes).fields).toEqual({ a: 1, b: 2 });
  expect(read(enumerated(["true"], "..."), hex("81"))).toBe("...");
});

test("a string may outgrow an extensible size", () => {
  const name = printableString(1, 150, "...");
  expect(encode(name, "x".repeat(151)).toString("hex", 0, 3)).toBe("808097");
  expect(again(name, "x".repeat(151))).toHaveLength(151);
});

test("a count or a length that the bytes cannot hold is refused where they end", () => {
  expect(() => read(sequenceOf(1, 65_535, integer(0, 255)), hex("fffe 01"))).toThrow("it[1] at byte 3 is cut off");
  expect(() => read(OPAQUE, hex("c4 00"))).toThrow("it at byte 1 is cut off, short of 65535");
  expect(() => read(OPAQUE, hex("c5"))).toThrow("it at byte 0 has the length byte c5");
  expect(() => read(integer(0, 255), hex("01 02"))).toThrow("it at byte 1 has 1 more byte after its end");
});
