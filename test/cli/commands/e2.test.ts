import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parseHex } from "../../../src/files/hex.ts";
import { cli } from "../../support/cli.ts";
import { vectors } from "../../support/e2.ts";

const [vector] = vectors.indications;

test("--json prints what the vector expects", async () => {
  const { code, stdout } = await cli(["e2", "decode", "--json"], { input: `${vector.hex}\n` });
  expect([code, JSON.parse(stdout)]).toEqual([0, vector.expect]);
});

test("the manual shows what the example prints", async () => {
  const { stdout } = await cli(["e2", "decode"], { input: readFileSync("examples/e2/indication.hex", "utf8") });
  expect(stdout).toContain("Mbit/s");
  expect(readFileSync("docs/e2.md", "utf8")).toContain(stdout);
});

test.each([
  [["--kpm", "2"], vector.hex, "so this is KPM v3. Give --kpm 3"],
  [["--kpm", "1"], vector.hex, "2, 3"],
  [[], "", "no hex on standard input"],
  [[], vector.hex.slice(0, 60), "at byte 4 is cut off"],
  [[], "0".repeat(9 * 2 ** 20), "limit of 8 MiB"],
])("%j with bad input exits 2 in one line (%#)", async (flags, input, cause) => {
  const { code, stdout, stderr } = await cli(["e2", "decode", ...flags], { input });
  expect([code, stdout, stderr.trimEnd().split("\n").length]).toEqual([2, "", 1]);
  expect(stderr).toContain(cause);
});

test.each([
  "0005ab",
  "00 05\r\nAB\r\n",
  "0x00, 0x05, 0xab",
  "00:05:ab",
  '"\\x00\\x05\\xab"',
  "0X0005AB",
  "\ufeff0005\u00a0ab",
])("%j is the same three bytes", (text) => {
  expect([...parseHex(text)]).toEqual([0, 5, 0xab]);
});

test("what is not hex is placed by line and column", () => {
  expect(() => parseHex("00\n0x05 g")).toThrow('line 2, column 6 has "g"');
  expect(() => parseHex("00 0\n")).toThrow("line 1, column 4 has the last of an odd number");
});
