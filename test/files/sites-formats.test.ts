import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { decodeSites } from "../../src/files/sites/sites.ts";
import { distanceM } from "../../src/radio/layout.ts";

const fixture = (name) => readFileSync(new URL(`fixtures/sites/${name}`, import.meta.url));
const read = (content, mastRadiusM?) => decodeSites(Buffer.from(content), mastRadiusM);
const zip = (files) => zipSync(Object.fromEntries(Object.entries(files).map(([name, it]) => [name, Buffer.from(it)])));
const kml = (placemarks) => `<kml xmlns="http://www.opengis.net/kml/2.2"><Folder>${placemarks}</Folder></kml>`;
const workbook = (rows) =>
  zip({
    "xl/workbook.xml": '<workbook><sheets><sheet name="S" r:id="a"/></sheets></workbook>',
    "xl/_rels/workbook.xml.rels": '<R><Relationship Id="a" Type="x/worksheet" Target="s.xml"/></R>',
    "xl/sharedStrings.xml": "<sst><si><r><t>x</t></r><r><t>_m</t></r><rPh><t>?</t></rPh></si></sst>",
    "xl/s.xml": `<x:worksheet><x:sheetData>${rows}</x:sheetData></x:worksheet>`,
  });

const LETTERS = ["A1", "A2", "A3"];
const PLACES = [
  ["10.0", "50.0"],
  ["10.0014", "50.0"],
  ["10.0", "50.0009"],
];
const listing = (header, row) => [header, ...PLACES.map(([lon, lat], at) => row(LETTERS[at], lon, lat))].join("\n");

test.each([
  ["poleid.geojson", fixture("poleid.geojson"), ["P001", "P002", "P003"]],
  ["OpenCelliD with no header", fixture("opencellid-no-header.csv"), ["1-1-100-5001", "1-1-100-5002", "1-1-100-5003"]],
  [
    "OpenCelliD under a title",
    `# Export\n${fixture("opencellid-no-header.csv")}`.replaceAll("\n", ",\n"),
    ["1-1-100-5001", "1-1-100-5002", "1-1-100-5003"],
  ],
  ["wkt.csv", fixture("wkt.csv"), LETTERS],
  ["point-column.csv", fixture("point-column.csv"), LETTERS],
  ["sites.kml", fixture("sites.kml"), LETTERS],
  ["KMZ", zip({ "files/icon.png": "", "doc.kml": fixture("sites.kml") }), LETTERS],
  ["sites.xlsx", fixture("sites.xlsx"), LETTERS],
  ["points with no header", listing("", (id, lon, lat) => `${id};POINT Z (${lon} ${lat} 7)`), LETTERS],
  ["PostGIS", listing("name\tgeom", (id, lon, lat) => `${id}\tSRID=4326;POINT(${lon} ${lat})`), LETTERS],
  ["pairs under lat_lon", listing("id,Lat/Long", (id, lon, lat) => `${id},"(${lat}, ${lon})"`), LETTERS],
  ["pairs under lon_lat", listing("id,lon_lat", (id, lon, lat) => `${id},${lon} ${lat}`), LETTERS],
  ["pairs among semicolons", listing("id;Geo Point", (id, lon, lat) => `${id};${lat}, ${lon}`), LETTERS],
  ["GeoJSON in a column", listing("id|shape", (id, lon, lat) => `${id}|{"coordinates": [${lon}, ${lat}]}`), LETTERS],
  ["pairs under Location", listing("id,Location", (id, lon, lat) => `${id},"(${lat}, ${lon})"`), LETTERS],
  ["pairs with whole numbers", listing("id,lat_lon", (id, lon, lat) => `${id},"${+lat}, ${+lon}"`), LETTERS],
  ["pairs with a slash", listing("id,Lat/Long", (id, lon, lat) => `${id},${lat}/${lon}`), LETTERS],
  [
    "pairs with decimal commas",
    listing("id;GPS", (id, lon, lat) => `${id};${lat} ${lon}`.replaceAll(".", ",")),
    LETTERS,
  ],
  ["pairs with hemispheres", listing("id,where", (id, lon, lat) => `${id},"${lat}°N, ${lon}°E"`), LETTERS],
  ["geo URIs", listing("id|link", (id, lon, lat) => `${id}|geo:${lat},${lon};u=5`), LETTERS],
  ["X_WGS84", listing("id,X_WGS84,Y_WGS84", (...fields) => String(fields)), LETTERS],
  ["poleLongitude", listing("id,poleLongitude,poleLatitude", (...fields) => String(fields)), LETTERS],
])("%s gives three cells, each in its place", async (_, content, ids) => {
  const { cells } = await read(content);
  expect(cells.map(({ id }) => id)).toEqual(ids);
  expect(cells.map(({ place }) => [place.lonDeg, place.latDeg])).toEqual(PLACES.map((place) => place.map(Number)));
});

test.each([
  [fixture("grid-suffix.csv"), 100],
  ["id,Easting_SP_ft,Northing_SP_ft\na,5000,0\nb,6000,0", 304.8],
  ["id,UTM_E,UTM_N\na,500000,5540000\nb,500100,5540000", 100],
  ["id;Rechtswert;Hochwert\na;500000;5540000\nb;500000;5540100", 100],
  ["id,geom\na,POINT(180000 660000)\nb,POINT(180100 660000)", 100],
])("a national grid keeps its distances, with a note (%#)", async (content, metres) => {
  const { cells, notes } = await read(content);
  expect(distanceM(cells[0], cells[1])).toBeCloseTo(metres);
  expect(notes.join(" ")).toMatch(/metres|feet/);
});

test.each(["a,37.5,-122.25", "a;-122,25;37,5", "id,where\na,37.5 N 122.25 W", 'id,Location\na,"-122.25, 37.5"'])(
  "a longitude that no latitude could be is found in %j",
  async (content) => {
    const { cells } = await read(content);
    expect(cells).toMatchObject([{ id: "a", place: { latDeg: 37.5, lonDeg: -122.25 } }]);
  },
);

test.each([
  "up_load_mbps,down_load_mbps",
  "Upload (Mbit/s),Download (Mbit/s)",
  "UL traffic (Mbps),DL traffic (Mbps)",
  "traffic_up_mbps,traffic_down_mbps",
  "UL throughput,DL throughput",
])("%s are the loads in both directions", async (headers) => {
  const { cells } = await read(`x_m,y_m,${headers}\n0,0,100,700`);
  expect(cells).toMatchObject([{ loadBps: 1e8, downLoadBps: 7e8 }]);
});

test("a workbook's numbers are exact, and its other sheets are named", async () => {
  const { cells, notes } = await read(fixture("sites.xlsx"));
  expect(cells.map(({ loadBps }) => loadBps)).toEqual([400e6, undefined, 1.125e6]);
  expect(notes[0]).toBe('The sheet "Sites" is read, and not "Read me".');
});

test("a workbook may have rich and inline text, and cells with no reference", async () => {
  const header = '<x:row><x:c t="s"><x:v>0</x:v></x:c><x:c t="inlineStr"><x:is><x:t>y_m</x:t></x:is></x:c></x:row>';
  const { cells } = await read(workbook(`${header}<x:row><x:c><x:v>0</x:v></x:c><x:c><x:v>2E3</x:v></x:c></x:row>`));
  expect(cells).toMatchObject([{ xM: 0, yM: 2000 }]);
});

test("KML's extended data are columns, and its lines are left out", async () => {
  const data = `<Data name="load_mbps"><value>300</value></Data><SchemaData><SimpleData name="antennas">2</SimpleData></SchemaData>`;
  const site = `<name><![CDATA[a & b]]></name><ExtendedData>${data}</ExtendedData><Point><coordinates>\n 1, 2,9 </coordinates></Point>`;
  const cable = "<LineString><coordinates>1,2 3,4</coordinates></LineString>";
  const { cells, notes } = await read(
    kml(`<name>x</name><Placemark>${site}</Placemark><Placemark>${cable}</Placemark>`),
  );
  expect(cells).toMatchObject([{ id: "a & b", loadBps: 3e8, antennas: 2, place: { lonDeg: 1, latDeg: 2 } }]);
  expect(notes[0]).toContain("leaves out 1 line");
});

test("rows on one mast are one cell, with both of their loads in each direction", async () => {
  const { cells, notes } = await read(fixture("same-mast.csv"), 5);
  expect(cells).toMatchObject([{ id: "mast-a", loadBps: 8e8 }, { id: "far" }]);
  expect(notes[0]).toContain("1 row within 5 m of an earlier one joined it");
  const both = await read("x_m,y_m,load_mbps,down_load_mbps\n0,0,1,20\n3,4,2,30\n3,9.1,,", 5);
  expect(both.cells).toMatchObject([{ loadBps: 3e6, downLoadBps: 50e6 }, { downLoadBps: undefined }]);
});

test.each(
  [
    [fixture("sites.shp"), 'it is an Esri shapefile. Convert it with "ogr2ogr'],
    [zip({ "a.dbf": "", "a.shp": "" }), "it is a zipped Esri shapefile"],
    [zip({ "content.xml": "" }), "it is an OpenDocument spreadsheet. Save the sheet as CSV or xlsx"],
    [zip({ "sites.csv": "" }), "Unpack it first"],
    ["SQLite format 3\0", "it is a GeoPackage"],
    ['<?xml version="1.0"?><gpx/>', "it is GPX"],
    ["<!DOCTYPE html><p>Sign in", "it is a web page"],
    ['{"type":"Topology"}', "it is TopoJSON"],
    ['[{"id":"a","lat":50,"lon":10}]', "it is a JSON list of records, and not GeoJSON"],
    ['{"version":0.6,"elements":[]}', "it is Overpass JSON"],
    ['{"type":"Feature"}\n{"type":"Feature"}', "it is GeoJSON with one feature a line. Convert it"],
    [gzipSync(`${"a.csv".padEnd(257, "\0")}${"ustar".padEnd(255, "\0")}id,x_m,y_m\na,0,0`), "it is packed with tar"],
    ["id,geom\na,0101000020E61000", '"geom" has "0101000020E61000", which is not one point. Give POINT(lon lat)'],
    ["id;lat;lg\na;50,123;10,5", 'no header names lat and lon, or x_m and y_m. The first row has "id", "lat", "lg"'],
    [fixture("percent.xlsx"), 'row 4: Load (Mbit/s) is "80%"'],
    [fixture("formula.xlsx"), 'row 4: Load (Mbit/s) is "=2*200"'],
    [fixture("sites.xlsx").subarray(0, 2000), "the file is truncated"],
    ["a,50.0,10.0\nb,50.1,10.0", "it has no header, so nothing says which column is the latitude"],
    ['id,position\na,"50.0, 10.0"', "either could be the latitude. Name the column lat_lon or lon_lat"],
    ["Sites,2026\nid,geom\na,POINT EMPTY\nb,POINT(1 2)", 'row 3: geom is "POINT EMPTY"'],
    ["id,geom\na,POINT(1 2)\nb,", "row 3 has no geom"],
    ['id,geom\na,POINT(1 2)\nb,"LINESTRING(1 2, 3 4)"', "which is not one point"],
    ["id,X_3857,Y_3857\na,1000,2000", "Web Mercator"],
    ["id,POINT_X,POINT_Y\na,13.40,52.50\nb,13.41,52.51", '"POINT_X" and "POINT_Y" could be degrees or metres'],
    ["x_a,y_a,x_b,y_b\n1,2,3,4", "could each be the position"],
    ["x_m,y_m,down_load_pct\n0,0,80", "Give down_load_mbps"],
    [kml("<Placemark><Polygon/></Placemark>"), 'placemark 1 is a "Polygon"'],
    [kml("<NetworkLink/>"), "it only links to a map elsewhere"],
    [`<!DOCTYPE kml [<!ENTITY a "b">]>${kml("&a;")}`, "undefined entity"],
    [kml("<Folder>".repeat(100)), "the limit of 64 levels"],
    [kml("<Placemark/>".repeat(100_001)), "the limit of 100000 rows"],
    [gzipSync(`id,lat,lon\n${",".repeat(1e6)}`), "line 2 has more than the limit of 16384 fields"],
    [",".repeat(1e5), "row 1 has more than the limit of 16384 fields"],
    [`x_m,y_m${",a".repeat(9999)}\n${"1,1\n".repeat(1001)}`, "the limit of 10000000 fields"],
    [workbook('<x:row><x:c r="XFD1"><x:v>1</x:v></x:c></x:row>'.repeat(700)), "the limit of 10000000 fields"],
    [`{"features":[${"{},".repeat(2e6)}{}]}`, "the limit of 2000000 lists and objects"],
    [`{"features":${"[".repeat(1e5)}`, "the limit of 64 levels of nesting"],
  ].map(([content, cause]) => [cause, content]),
)("a refusal says: %s", async (cause, content) => {
  await expect(read(content)).rejects.toMatchObject({ name: "InputError", message: expect.stringContaining(cause) });
});
