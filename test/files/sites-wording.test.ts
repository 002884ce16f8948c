// Site lists in planners' own words: each is read as a clean one is, or the reader says what it could not settle.
import { expect, test } from "vitest";
import { decodeSites, type Sites } from "../../src/files/sites/sites.ts";

const read = (content: string | Buffer): Promise<Sites> => decodeSites(Buffer.from(content));
/** A list with one more column, and a site for each of its values. */
const withColumn = (header: string, ...values: string[]): string =>
  [`id,x_m,y_m,${header}`, ...values.map((value, at) => `s${at},${100 * at},0,${value}`)].join("\n");

test("identical rows count once, and the note's advice makes them add up", async () => {
  const sectors = (...rows: string[]): Promise<Sites> =>
    read(["id,x_m,y_m,capacity_mbps,load_mbps,sector", ...rows.map((row) => `A,0,0,1000,${row}`)].join("\n"));
  const same = await sectors("250,", "250,", "250,");
  expect(same.cells[0].loadBps).toBe(250e6);
  expect(same.notes[1]).toMatch(/^Identical rows are counted once, which leaves out 2 rows at "A"\..*add a column/);
  const apart = await sectors("250,1", "250,2", "250,3");
  expect(apart.cells[0].loadBps).toBe(750e6);
  expect(apart.notes.join(" ")).not.toMatch(/Identical|largest/);
  const overfilled = await sectors("600,1", "600,2");
  expect(overfilled.cells[0].loadBps).toBe(600e6);
  expect(overfilled.notes[1]).toMatch(/^At "A", .* only the largest counts/);
});
