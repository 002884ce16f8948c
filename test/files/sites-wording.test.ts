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

test.each([
  "RIS panel",
  "Wall-mounted RIS",
  "RIS_16x16",
  "RISPanel",
  "IRS (passive)",
  "Reconfigurable Intelligent Surface (RIS)",
  "Metasurface",
  "Passive reflector",
])("%s is a RIS", async (text) => {
  for (const header of ["Type", "kind"]) {
    const sites = await read(withColumn(header, "Small cell", text));
    expect(sites).toMatchObject({ cells: [{ id: "s0" }], surfaces: [{ id: "s1" }] });
  }
});

test.each(["Paris rooftop", "HIGH RISE", "Surface mount", "non-RIS", "RIS-assisted cell", "Small cell with RIS"])(
  "a type of %s is a cell, and a note says so",
  async (text) => {
    const notes = [`In "Type", a cell is read from "${text}".`];
    expect(await read(withColumn("Type", text))).toMatchObject({ cells: [{ id: "s0" }], surfaces: [], notes });
  },
);

test.each(["Cell / RIS", "Pole with RIS"])("a type of %s is refused", async (text) => {
  await expect(read(withColumn("Type", text))).rejects.toThrow(
    `row 2: Type is "${text}". That could be a cell or a RIS`,
  );
});

test("a RIS in a column that is not read is pointed out", async () => {
  const { notes } = await read(withColumn("Type,Equipment type", "Pole,Radio", "Wall,RIS panel"));
  expect(notes).toContain('"Equipment type" has "RIS panel", but is not read. Mark each RIS in a column named kind.');
});

const named = (name: Buffer): Buffer => Buffer.concat([Buffer.from("x_m,y_m,id\n0,0,"), name]);

test.each([
  ["Windows-1251", "c2eeeae7e0eb"],
  ["Windows-1253", "c1e8deede1"],
  ["Windows-1250", "57726f63b36177"],
  ["Shift JIS", "8f61924a8977914f"],
  ["Shift JIS kana", "835e838f815b"],
  ["GBK", "b1b1bea9"],
  ["EUC-KR", "bcadbfefbfaa"],
])("a name in %s gets the advice to save as UTF-8", async (_, hex) => {
  expect((await read(named(Buffer.from(hex, "hex")))).notes).toEqual([expect.stringContaining("Save it as UTF-8")]);
});

test.each([
  ...["Größe Süd", "São João Estação", "Jäääär", "Þýðing", "«\xa0Été\xa0»", "Nº 3 ¿Ñandú?", "5 m³"].map(
    (name) => [name, "latin1"] as const,
  ),
  ["Вокзал ÀÉÎÕ", "utf8"] as const,
])("%s in %s is read with no note", async (name, encoding) => {
  expect(await read(named(Buffer.from(name, encoding)))).toMatchObject({ cells: [{ id: name }], notes: [] });
});

test.each(["Usage", "Traffic", "Backhaul"])("%s that lists mobile generations is not used", async (header) => {
  expect(await read(withColumn(header, "5G", "4G/5G", "LTE"))).toMatchObject({
    cells: Array(3).fill({ capacityBps: undefined, loadBps: undefined }),
    notes: [`Columns not used: "${header}".`],
  });
});

test("link speeds are read, and a word among them counts as empty", async () => {
  const { cells, notes } = await read(withColumn("Backhaul", "1G", "2.5G", "10GbE", "100M", "300", "Fibre"));
  expect(cells.map(({ capacityBps }) => capacityBps)).toEqual([1e9, 2.5e9, 1e10, 1e8, 3e8, undefined]);
  expect(notes).toEqual([
    '"Backhaul" is read as Mbit/s.',
    'In "Backhaul", "1G" is read as 1000 Mbit/s.',
    '"Backhaul" has no figure in 1 row, and counts as empty there: "Fibre".',
  ]);
});

test("antennas are read from the order of MIMO", async () => {
  const { cells, notes } = await read(withColumn("Antenna", "4x4", "2×2 MIMO", "8T8R", "3"));
  expect(cells.map(({ antennas }) => antennas)).toEqual([4, 2, 8, 3]);
  expect(notes).toEqual(['In "Antenna", "4x4" is read as 4 antennas.']);
});

test.each([
  ["Backhaul", "1G", "5G"],
  ["Backhaul", "1G", "23G"],
  ["Backhaul", "1G", "200m"],
  ["Usage", "300", "10G"],
  ["Usage", "300", "24/7"],
  ["Capacity", "300", "High"],
  ["Antenna", "4x4", "2T4R"],
  ["Antenna", "4x4", "64T64R"],
  ["Antenna", "4", "742215"],
  ["Kind", "cell", "Rooftop"],
])("%s of %s and %s is refused, with the advice to rename the column", async (header, first, second) => {
  await expect(read(withColumn(header, first, second))).rejects.toThrow(
    new RegExp(`^row 3: ${header} is "${second}".* rename it\\.$`),
  );
});
