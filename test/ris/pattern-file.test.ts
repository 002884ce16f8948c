import { expect, test } from "vitest";
import { readPattern } from "../../src/files/pattern-file.ts";
import { scratchFile } from "../support/cli.ts";

const shape = { elements: 6, columns: 3, stateCount: 2 };
const read = (content, other = {}) => readPattern(scratchFile("pattern", content), { ...shape, ...other });
const zero = "0.000000000000000000e+00";
const one = "1.000000000000000000e+00";

test.each([
  ["packed digits", "011\n100\n"],
  ["pasted from a chat", "```\n０ １ １\n1\u00a00 0\n```\n"],
  ["one line", "011100"],
  ["one column", "0\n1\n1\n1\n0\n0"],
  ["ris get", "# 6 elements of 2 states\n 0 1 1\n 1 0 0\n"],
  ["Excel's CSV", "\ufeff0,1,1,,\r\n1,0,0,,\r\n,,,,\r\n"],
  ["Excel's Unicode text", Buffer.from("\ufeff0\t1\t1\r\n1\t0\t0\r\n", "utf16le")],
  ["decimal commas", "sep=;\n0,00;1,00;1,00\n1,00;0,00;0,00"],
  ["a title, column names and quotes", 'Beam 3 for cell-1\n\nVar1,Var2,Var3\n"0","1","1"\n"1","0","0"'],
  ["numpy.savetxt", `${zero} ${one} ${one}\n${one} ${zero} ${zero}\n`],
  ["NumPy's print, wrapped", "[0. 1. 1. 1.\n 0. 0.]"],
  [
    "JSON rows",
    JSON.stringify(
      [
        [false, true, true],
        [true, false, false],
      ],
      null,
      2,
    ),
  ],
  ["MATLAB's mat2str", "[0,1,1;1,0,0]"],
  ["the same without brackets", "0 1 1;1 0 0"],
  ["pandas", ",0,1,2\n0,0,1,1\n1,1,0,0\n"],
  ["pandas without its index", "0,1,2\n0,1,1\n1,0,0\n"],
  ["a plan", '{"helpers":[],"ris":{"states":[0,1,1,1,0,0]},"bits":1}'],
])("%s", async (_, content) => {
  expect(await read(content)).toEqual(Uint8Array.of(0, 1, 1, 1, 0, 0));
});

test("states may have two digits, and a row that counts up is no header", async () => {
  expect(await read("0 1 2\n15 10 1", { stateCount: 16 })).toEqual(Uint8Array.of(0, 1, 2, 15, 10, 1));
});

test.each([
  ["", "it is empty"],
  ["0 1 O\n1 0 0", 'line 1 has "O"'],
  ["1 2 2\n2 1 1", 'line 1 has "2", which is not a state. Give 0 to 1'],
  ["1 1 1\n1 -1 1", 'line 2 has "-1"'],
  ["0 1 0.5\n1 0 0", 'line 1 has "0.5"'],
  ["11\n100", "line 2 has 3 states, and line 1 has 2"],
  ["1 1\n1 1\n0 0", "it has 3 rows of 2, 6 states, and the surface 2 rows of 3"],
  ["011", "it has 1 row of 3"],
  ["PK\x03\x04\0\0\0", "it is not text"],
  ['{"ris":{"phases_rad":[0,0,0,0,0,0]}}', "Solve again with --bits 1"],
  ['{"ris":{"states":[0,1,1,1,0,0]},"bits":2}', "the plan is for 4 states, and the surface has 2"],
  ['{"ris":{"states":[0,1]}}', "has 2 elements, and the surface 6"],
  ['{"ris":null}', "Solve it with a RIS"],
  ['{"ris":{"sta', "it is not a plan"],
])("%j is refused", async (content, cause) => {
  await expect(read(content)).rejects.toThrow(cause);
});

const board = { elements: 256, columns: 16 };
const HEX = "F000".repeat(16);

test.each([
  ["the board's command", `!0x${HEX}\n`],
  ["the board's reply", `#0X${HEX}\r\n`],
  ["a terminal's log of both", `!0x${HEX.toLowerCase()}\n#OK\n?Pattern\n#0X${HEX}\n`],
  ["Python's print of the reply", `b'#0X${HEX}\\n'`],
  ["bare digits under a title", `Beam 3\n${HEX}`],
  ["a word for each row", "0xF000,\n".repeat(16)],
  ["rows under a comment in hex", `#0X${"0F".repeat(32)}\n${"1111000000000000\n".repeat(16)}`],
])("hex: %s", async (_, content) => {
  expect((await read(content, board)).join("")).toBe("1111000000000000".repeat(16));
});

test.each([
  [`!0x${HEX.slice(1)}`, {}, "63 hex digits, for 252 elements, and the surface 256"],
  [`!0x${HEX}\n#0X${"0".repeat(64)}`, {}, "2 different patterns"],
  [`!0x${HEX}`, { stateCount: 4 }, "the surface has 4 states"],
  [`!0x${HEX}\n!0x${HEX}`, { elements: 512, columns: 32 }, "not the surface's rows"],
])("hex that does not fit is refused (%#)", async (content, other, cause) => {
  await expect(read(content, { ...board, ...other })).rejects.toThrow(cause);
});
