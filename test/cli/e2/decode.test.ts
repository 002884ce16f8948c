import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parseBytes } from "../../../src/cli/e2/bytes.ts";
import { indicationJson, indicationText } from "../../../src/cli/e2/describe.ts";
import { decodeIndication } from "../../../src/gateway/e2/indication.ts";
import { cli } from "../../support/cli.ts";

const NOW_MS = Date.UTC(2026, 5);
const fixture = (name) => readFileSync(`test/cli/e2/fixtures/${name}`, "utf8");
const decoded = (name) => decodeIndication(parseBytes(fixture(name)));

test.each(["offset-dump.txt", "python-bytes.txt", "decimal-bytes.txt"])("%s gives its rates", (name) => {
  expect(indicationText(decoded(name), NOW_MS)).toMatch(/2026-01-15T12:00:00Z.*DL +5\.0 Mbit.*UL +0\.1 Mbit/s);
});

const BYTES = Buffer.from("00054080616263642027225c0a0001026162", "hex");

test.each([
  [
    "xxd",
    "00000000: 0005 4080 6162 6364 2027 225c 0a00 0102  ..@.abcd '\"\\....\r\n00000010: 6162                                     ab\r\n",
  ],
  [
    "hexdump -C",
    "00000000  00 05 40 80 61 62 63 64  20 27 22 5c 0a 00 01 02  |..@.abcd '\"\\....|\n00000010  61 62          |ab|\n00000012\n",
  ],
  ["Wireshark", "0000   00 05 40 80 61 62 63 64 20 27 22 5c 0a 00 01 02   ..@.abcd '\"\\....\n0010   61 62        ab"],
  ["tcpdump", "\t0x0000:  0005 4080 6162 6364 2027 225c 0a00 0102\n\t0x0010:  6162"],
  ["od -t x1", "0000000 00 05 40 80 61 62 63 64 20 27 22 5c 0a 00 01 02\n0000020 61 62\n0000022\n"],
  ["Python's bytearray", "\ufeffbytearray(b'\\x00\\x05@\\x80abcd \\'\"\\\\\\n\\x00\\x01\\x02ab')\r\n"],
  ["Java", "[0, 5, 64, -128, 97, 98, 99, 100, 32, 39, 34, 92, 10, 0, 1, 2, 97, 98]"],
  [
    "Go's %#v",
    "{0x0, 0x5, 0x40, 0x80, 0x61, 0x62, 0x63, 0x64, 0x20, 0x27, 0x22, 0x5c, 0xa, 0x0, 0x1, 0x2, 0x61, 0x62}",
  ],
])("bytes are read as %s prints them", (_, text) => {
  expect(parseBytes(text)).toEqual(BYTES);
});

test.each([
  ["0000   00 05 40 80\n0008   00 00", "line 2 of the dump should start at byte 4"],
  ["0000   00 05\n*\n0010   00", "Make the dump with -v"],
  ["0000000 0500 8040", "bytes may be swapped"],
  ["[0 5 300]", "number 3 of the list is 300"],
  ["b'\\x0'", "which is no byte"],
])("%j is refused", (text, cause) => {
  expect(() => parseBytes(text)).toThrow(cause);
});

test("a bare KPM message is decoded", async () => {
  const { code, stdout } = await cli(["e2", "decode", "--json"], { input: fixture("message-only.hex") });
  const measurements = [{ values: [5000] }, { values: [100] }];
  expect([code, JSON.parse(stdout)]).toMatchObject([0, { collected_at: null, granularity_ms: 1000, measurements }]);
});

test("a header from before the standard is blamed, and not the message", () => {
  expect(() => decoded("prestandard.hex")).toThrow(/indicationHeader at byte \d+ fits neither KPM v2 nor v3/);
});

test.each([
  ["flexric-stamp-v2.hex", "As little-endian seconds since 1970 it is 2026-01-15T12:00:00Z"],
  ["flexric-stamp-v3.hex", "As microseconds since 1970 it is 2026-01-15T12:00:00.250Z"],
])("the time of %s is warned of in the text and in the JSON", (name, warning) => {
  for (const nowMs of [NOW_MS, Date.UTC(2035, 0)]) {
    expect(indicationText(decoded(name), nowMs)).toContain(warning);
    expect(indicationJson(decoded(name), nowMs).warnings).toEqual([expect.stringContaining(warning)]);
  }
});

test("a histogram's JSON has its bins", () => {
  expect(indicationJson(decoded("histogram.hex"), NOW_MS).measurements).toMatchObject([
    { labels: [{ distBinX: 1, distBinY: 1, distBinZ: 5 }], values: [4] },
    { labels: [{ distBinX: 2, distBinY: 1, distBinZ: 20 }], values: [9] },
  ]);
});
