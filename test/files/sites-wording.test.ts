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

test.each([
  ["Capacity (Mb/s)", "1000"],
  ["Backhaul (Gb/s)", "1"],
  ["capacity kb/s", "1000000"],
  ["Capacity (Mbits/sec)", "1000"],
  ["Capacity (MBit/s)", "1000"],
  ["Capacity (MByte/s)", "125"],
  ["Capacity (MBPS)", "1000"],
  ["CAPACITY_MBPS", "1000"],
  ["CAPACITY (MB/S)", "1000"],
  ["capacity_mb_s", "1000"],
  ["capacityBps", "1e9"],
  ["capacity", "1 Gb/s"],
  ["capacity", "1000mb/s"],
  ["capacity", "1000 MBPS"],
  ["capacity", "125 MBytes/s"],
])("%s of %s is 1 Gbit/s, with no note", async (header, value) => {
  expect(await read(withColumn(header, value))).toMatchObject({ cells: [{ capacityBps: 1e9 }], notes: [] });
});

test.each([
  ["Capacity (MBps)", "125"],
  ["Backhaul (GB/s)", "1"],
  ["Traffic kB/s", "1"],
  ["dl_load_MBps", "1"],
  ["Load (Bps)", "1"],
  ["load", "1 GBps"],
  ["load", "1 MB/sec"],
])("%s of %s could be bits or bytes", async (header, value) => {
  await expect(read(withColumn(header, value))).rejects.toThrow("could be bits or bytes. Write the unit as in Mbit/s");
});
