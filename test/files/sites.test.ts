import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { readConfig } from "../../src/config/load.ts";
import { decodeSites, readSites } from "../../src/files/sites/sites.ts";
import { distanceM } from "../../src/radio/layout.ts";
import { readScenario } from "../../src/simulation/chaos/scenario.ts";
import { scratchFile } from "../support/cli.ts";

const read = (content: string | Buffer) => decodeSites(Buffer.from(content));
const figures = async (content) =>
  (await read(content)).cells.map(({ id, xM, yM, capacityBps, loadBps }) => [id, xM, yM, capacityBps, loadBps]);
const point = (lon, lat, properties = {}) => ({
  type: "Feature",
  properties,
  geometry: { type: "Point", coordinates: [lon, lat] },
});
const geoJson = (features, rest = {}) => JSON.stringify({ type: "FeatureCollection", features, ...rest });

const CLEAN = "id,x_m,y_m,capacity_mbps,load_mbps\nSüd €,0,-2.5,1000,800.5\nb,1100,0,2500,\n";

test.each([
  ["clean", CLEAN],
  ["gzipped", gzipSync(CLEAN)],
  ["with a mark and CRLF", `\ufeff${CLEAN.replaceAll("\n", "\r\n")}`],
  ["with CR alone", CLEAN.replaceAll("\n", "\r")],
  ["in UTF-16, with tabs", Buffer.from(`\ufeff${CLEAN.replaceAll(",", "\t")}`, "utf16le")],
  ["in Windows-1252", Buffer.from(CLEAN.replace("€", "\x80"), "latin1")],
  [
    "with semicolons and decimal commas",
    "id;x_m;y_m;capacity_mbps;load_mbps\nSüd €;0;-2,5;1.000;800,5\nb;1.100;0;2.500;\n",
  ],
  ["with quoted thousands", 'id,x_m,y_m,capacity_mbps,load_mbps\nSüd €,0,−2.5,"1,000",800.5\nb,1 100,0,"2,500",n/a\n'],
  [
    "under a title, among blank rows",
    `sep=,\n"Sites, by district\n2026"\n,,,\n\n${CLEAN.replaceAll("\n", "\n,,,,\n")}# end\n`,
  ],
  ["under other names", "Load (Mbit/s),Site Name,X [km],Y,Capacity (Gbps)\n800.5,Süd €,0,-2.5,1\n,b,1.1,0,2.5\n"],
  [
    "with units in the values",
    "ID , X_M , Y_M , Capacity , Load\nSüd €, 0 m, -2.5, 1 Gbps, 800.5 Mbit/s\nb, 1100, 0, 2500\n",
  ],
])("a file reads the same %s", async (_, content) => {
  expect(await figures(content)).toEqual([
    ["Süd €", 0, -2.5, 1e9, 800.5e6],
    ["b", 1100, 0, 2.5e9, undefined],
  ]);
});

test.each(
  [
    ["id;x_m;y_m;load_mbps\na;0;0;1.000", 'row 2: load_mbps is "1.000", which could be 1 or 1000'],
    ['id,x_m,y_m,load_mbps\n\na,0,0,"1,250"', 'row 3: load_mbps is "1,250", which could be 1.25 or 1250'],
    ["id,lat,lon\na,52,5,13,4", "row 2 has 5 fields, and the header has 3"],
    ["id,lat,lon\na,52.5,13.4\nb,,", "row 3 has no lon"],
    ["id,lat,lon\na,133.4,52.5", 'row 2: lat is "133.4". Give degrees from -90 to 90'],
    ["id,lat,lon\na,52°30',13", "not in decimal degrees"],
    ["id,x_m,y_m\na,0,0\na,5,5", 'row 3: the id "a" is also that of row 2'],
    ["id,x_m,y_m,load_mbps\na,0,0,-1", 'row 2: load_mbps is "-1". Give a rate of zero or more'],
    ["id,x_m,y_m,load_mbps\na,0,0,80%", "unknown unit"],
    ["id,x_m,y_m,load_mbps\na,0,0,80 MB/s", "could be bits or bytes"],
    ["id,x_m,y_m,Load (%)\na,0,0,80", 'the column "Load (%)" is in no known unit'],
    ["id,x_m,y_m,antennas\na,0,0,2.5", "a whole number from 1 to 16"],
    ["id,x_m,y_m,kind\na,0,0,tower", 'row 2: kind is "tower". Give cell or ris'],
    ["id,x_m,y_m,x_m\na,0,0,1", "could each be the x"],
    ["id,X,Y\na,13.40,52.50\nb,13.41,52.51", "could be degrees or metres"],
    ["id,x_m,y_m\na,1,2\nb,3,4\nTotal,4,6", "row 4 looks like a total"],
    ['id,x_m,y_m\na,0,0\n"b,1,1\nc,2,2', "row 3 opens a quote that is never closed"],
    ["name;street\na;b", 'no header names lat and lon, or x_m and y_m. The first row has "name", "street"'],
    ["id,x_m,y_m,kind\nr,0,0,ris", "it lists no cell"],
    ["PK\x03\x04", "the file is truncated"],
    [gzipSync(CLEAN).subarray(0, 30), "its gzip is damaged"],
    [gzipSync(Buffer.alloc(65 * 2 ** 20)), "limit of 64 MiB"],
    [`x_m,y_m\n${"1,1\n".repeat(100_001)}`, "limit of 100000 rows"],
    [geoJson([point(1, 1)], { crs: { properties: { name: "EPSG:3857" } } }), "Export it in WGS 84"],
    [geoJson([point(1, 1), { geometry: { type: "Polygon", coordinates: [] } }]), 'feature 2 is a "Polygon"'],
    [geoJson([point(1, 1), { geometry: null }]), "feature 2 has no lon"],
  ].map(([content, cause]) => [cause, content]),
)("a refusal says: %s", async (cause, content) => {
  await expect(read(content)).rejects.toThrow(cause);
});

test("JSON that is no GeoJSON is refused with its path", async () => {
  await expect(readSites(scratchFile("a.json", "{}"))).rejects.toThrow(
    "a.json is no GeoJSON FeatureCollection: features is missing",
  );
});

test("GeoJSON and degrees give true distances, and a name where there is no id", async () => {
  const cable = { geometry: { type: "LineString", coordinates: [] } };
  const features = [
    point(10, 60, { Owner: "A", "Pole ID": 7, lat: 0 }),
    cable,
    point(10.001, 60, { Owner: "A", "Pole ID": 9 }),
  ];
  for (const { cells } of [
    await read(geoJson(features)),
    await read("Pole ID;Latitude;Longitude\n7;60° N;10\n9;60;10,001"),
  ]) {
    expect(cells.map(({ id }) => id)).toEqual(["7", "9"]);
    expect(distanceM(cells[0], cells[1])).toBeCloseTo(55.8, 1);
  }
  expect((await read(geoJson(features))).notes.join(" ")).toMatch(
    /leaves out 1 line.*named by "Pole ID".*not used: "Owner"/,
  );
});

test("OpenCelliD's cells are named in full, and other names that repeat are numbered", async () => {
  const ids = async (content) => (await read(content)).cells.map(({ id }) => id);
  expect(await ids("radio,mcc,net,area,cell,lon,lat\nGSM,1,2,3,4,1,1\nGSM,1,2,9,4,2,2")).toEqual([
    "1-2-3-4",
    "1-2-9-4",
  ]);
  expect(await ids("name,x_m,y_m\na,0,0\na,1,0\na-2,2,0\n,3,0")).toEqual(["a", "a-3", "a-2", "site-4"]);
});

test("a column of words under a figure's other name is not that figure", async () => {
  const { cells, notes } = await read("id,x_m,y_m,backhaul,antenna,traffic\na,0,0,fibre,Omni 3,250");
  expect(cells).toMatchObject([{ capacityBps: undefined, antennas: undefined, loadBps: 250e6 }]);
  expect(notes).toEqual(['"traffic" is read as Mbit/s.', 'Columns not used: "backhaul", "antenna".']);
});

test("rows at one position are one cell, and a RIS there is not one of them", async () => {
  const rows = [
    "a1,0,0,1000,100,",
    "a2,0,0,1000,250,",
    "a2,0,0,1000,250,",
    "r,0,0,,,RIS",
    "b1,9,0,1000,800,",
    "b2,9,0,1000,800,",
  ];
  const sites = await read(["id,x_m,y_m,capacity_mbps,load_mbps,type", ...rows].join("\n"));
  expect(sites.cells).toMatchObject([
    { id: "a1", capacityBps: 1e9, loadBps: 350e6 },
    { id: "b1", capacityBps: 1e9, loadBps: 800e6 },
  ]);
  expect(sites.surfaces).toMatchObject([{ id: "r" }]);
});

const NETWORK =
  "id,x_m,y_m,load_mbps,kind,controller,down_load_mbps\nRue Émile 3,0,0,700,,,900\nRue-Emile-3,90,0,,,\n東京,5000,0,,,\nwall,5,5,,ris,192.0.2.7:50051\n";

function beside(name: string, content: string) {
  const path = scratchFile(name, content);
  writeFileSync(join(dirname(path), "sites.csv"), NETWORK);
  return path;
}

test("a sites file is a config's network, under names that the bus can carry", async () => {
  const { cells, surfaces } = await readConfig(beside("config.yaml", "version: 1\nsites: sites.csv"));
  expect([...cells.values()]).toMatchObject([
    { id: "Rue-Emile-3-2", loadBps: 7e8, downLoadBps: 9e8, ris: "wall", neighbours: ["Rue-Emile-3", "cell"] },
    { id: "Rue-Emile-3", loadBps: undefined, ris: "wall" },
    { id: "cell", ris: undefined },
  ]);
  expect(surfaces.get("wall")).toMatchObject({ controller: "192.0.2.7:50051", elements: 512, xM: 5 });
  await expect(readConfig(beside("config.yaml", "version: 1\nsites: sites.csv\ngrid: { cells: 2 }"))).rejects.toThrow(
    "line 2: sites has its own cells",
  );
});

test("and a scenario's, whose surfaces are always simulated", async () => {
  const text = "network: { sites: sites.csv, elements: 64 }\nsteps: [{ at: 1s, cut: Rue-Emile-3 }]";
  const { config } = await readScenario(beside("scenario.yaml", text));
  expect([config.cells.size, config.surfaces.get("wall")]).toMatchObject([
    3,
    { controller: "127.0.0.1:0", elements: 64 },
  ]);
});

test("long names that fit alike still differ, within the bus's 64 characters", async () => {
  const path = scratchFile("config.yaml", "version: 1\nsites: sites.csv");
  const rows = ["-", " ", "/"].map((mark, index) => `${"a".repeat(62)}${mark}b,${index},0`);
  writeFileSync(join(dirname(path), "sites.csv"), ["id,x_m,y_m", ...rows].join("\n"));
  expect([...(await readConfig(path)).cells.keys()]).toEqual([
    `${"a".repeat(62)}-b`,
    "a".repeat(56),
    `${"a".repeat(56)}-2`,
  ]);
});
