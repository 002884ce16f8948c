import { expect, test } from "vitest";
import { readProfile, resolveProfile } from "../../src/files/profile.ts";
import { wire } from "../../src/ris/boards/wiring.ts";
import { scratchFile } from "../support/cli.ts";

test.each([
  [[], [0, 1, 2, 3, 4, 5]],
  [["mirror"], [2, 1, 0, 5, 4, 3]],
  [["flip"], [3, 4, 5, 0, 1, 2]],
  [["transpose"], [0, 3, 1, 4, 2, 5]],
  [["rotate_90"], [3, 0, 4, 1, 5, 2]],
  [["rotate_180"], [5, 4, 3, 2, 1, 0]],
  [["rotate_270"], [2, 5, 1, 4, 0, 3]],
  [
    ["flip", "transpose"],
    [3, 0, 4, 1, 5, 2],
  ],
  [
    [0, 1, 2, 5, 4, 3],
    [0, 1, 2, 5, 4, 3],
  ],
])("the order %j sends two rows of three as %j", (order, sent) => {
  expect(resolveProfile({ version: 1, rows: 2, columns: 3, order }).boards[0].elements).toEqual(sent);
});

test("boards fill a grid, across which the elements are numbered", () => {
  const { boards } = resolveProfile({ version: 1, rows: 2, columns: 1, boards: [{}, {}, {}, {}], boards_across: 2 });
  expect(boards.map(({ elements }) => elements.join())).toEqual(["0,2", "1,3", "4,6", "5,7"]);
});

test.each([
  ["version: 2", "line 1: version must be 1"],
  ["version: 1\nswitch: 5", 'line 2: it has the unknown key "switch"'],
  ["version: 1\norder: [sideways]", "line 2: order must be a list of steps"],
  ["version: 1\nrows: 1\ncolumns: 2\norder: [1, 1]", "line 4: order leaves out element 0"],
  ["version: 1\ndead:\n  - {element: 256, state: 0}", "line 3: dead[0].element is 256"],
  ["version: 1\ndead:\n  - {element: 1, state: 2}", "line 3: dead[0].state is 2"],
  ["version: 1\nboards_across: 2", "must divide the number of boards"],
  ["version: 1\nrows: 60000\ncolumns: 60000", "past the limit"],
])("%j is refused", async (text, cause) => {
  await expect(readProfile(scratchFile("profile.yaml", text))).rejects.toThrow(cause);
});

test.each([
  ["opensourceris", undefined, {}, "needs --device"],
  ["opensourceris", "a", { boards: [{}, {}] }, "Give each board its own device"],
  ["opensourceris", "a", { boards: [{ device: "b" }] }, "--device would be unused"],
  ["opensourceris", "a", { bits: 2 }, "has 2 states, and the profile gives 4"],
  ["openris", "a", { columns: 32 }, "list several boards"],
  // The real server crashes on a fourth tile.
  ["openris", "a", { boards: [{}, {}, {}, {}] }, "cannot be tile 4"],
  ["openris", "a", { boards: [{ tile: 2 }, { tile: 2 }] }, "cannot be tile 2"],
])("%s on %s does not fit %j", (driver, device, keys, cause) => {
  expect(() => wire(driver, resolveProfile({ version: 1, ...keys }), device)).toThrow(cause);
});

test("the example profiles fit their drivers", async () => {
  expect(wire("openris", await readProfile("examples/ris/openris.yaml"), "pi")).toHaveLength(3);
  expect(wire("opensourceris", await readProfile("examples/ris/opensourceris.yaml"), undefined)).toHaveLength(2);
});
