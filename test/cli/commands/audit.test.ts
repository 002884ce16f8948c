import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { openPage, testInChromium } from "../../support/browser.ts";
import { cli, scratchFile, scratchFolder } from "../../support/cli.ts";

const sitesFile = (...rows) => scratchFile("sites.csv", ["id,x_m,y_m,load_mbps,antennas,kind", ...rows].join("\n"));

async function audit(path, ...flags) {
  const { code, stdout, stderr } = await cli(["audit", "--sites", path, "--json", ...flags]);
  expect(code, stderr).toBe(0);
  const { cells, assumptions } = JSON.parse(stdout);
  return { cells, assumptions, byId: Object.fromEntries(cells.map((cell) => [cell.id, cell])), stderr };
}

test("two cells 100 m apart, each with 800 of 1,000 Mbit/s in use, both survive at 0.25", async () => {
  const { cells, assumptions, stderr } = await audit(sitesFile("a,0,0,800", "b,100,0,800"));
  const quarter = { survivability: 0.25, survivability_no_ris: 0.25, limit: "spare" };
  const cable = { kind: "cable", capacity_bps: 2.5e9, survivability: 1, text: expect.stringContaining("2.5 Gbit/s") };
  expect(cells).toEqual([
    { id: "a", helpers: ["b"], x_m: 0, y_m: 0, ...quarter, remedy: { ...cable, neighbour: "b" } },
    { id: "b", helpers: ["a"], x_m: 100, y_m: 0, ...quarter, remedy: { ...cable, neighbour: "a" } },
  ]);
  expect(assumptions.notes.join(" ")).toMatch(
    /channels are modelled.*capacity is taken as 1000 Mbit\/s \(--capacity-bps\)/,
  );
  expect(stderr).toContain("2/2 cells");
});

test("each limit is told apart, the weakest come first, and a RIS helps only where the radio is short", async () => {
  const { cells, byId } = await audit(
    sitesFile("one,0,0,800,1", "n,0,60,700", "s,0,-60,700", "idle,9000,0,0", "far,9800,0,800", "wall,9805,5,,,ris"),
    "--max-slots",
    "1",
  );
  expect(byId.one).toMatchObject({
    survivability: 0.375,
    limit: "antennas",
    remedy: { kind: "cable", survivability: 1 },
    helpers: [expect.stringMatching(/^[ns]$/)],
  });
  expect(byId.idle).toMatchObject({ survivability: 1, limit: "none", helpers: [] });
  expect(byId.far).toMatchObject({ limit: "radio", helpers: ["idle"] });
  expect(byId.far.survivability).toBeGreaterThan(1.5 * byId.far.survivability_no_ris);
  expect(cells).toEqual(cells.toSorted((a, b) => a.survivability - b.survivability));
});

test("a far neighbour helps where the seven nearest have no spare, unless --neighbours is given", async () => {
  const ring = Array.from({ length: 7 }, (_, at) => `n${at},${50 * Math.cos(at)},${50 * Math.sin(at)},990`);
  const path = sitesFile("a,0,0,800", ...ring, "far,80,10,100");
  expect((await audit(path, "--draws", "1")).byId.a).toMatchObject({
    survivability: 1,
    helpers: expect.arrayContaining(["far"]),
  });
  expect((await audit(path, "--draws", "1", "--neighbours", "7")).byId.a).toMatchObject({
    survivability: expect.closeTo(70 / 800, 3),
    limit: "spare",
  });
});

test("the larger cable goes to the neighbour where it helps most, which need not be the nearest", async () => {
  const path = sitesFile("a,0,0,800,4", "near,180,0,1000,1", "next,-185,0,1000,16");
  const { remedy } = (await audit(path, "--extra-loss-db", "10")).byId.a;
  expect(remedy).toMatchObject({ kind: "cable", neighbour: "next", survivability: 1 });
});

test("a neighbour with one antenna hears less, and flags change the defaults", async () => {
  const survives = async (rows, ...flags) =>
    (await audit(sitesFile(...rows), "--draws", "20", ...flags)).byId.a.survivability;
  const four = await survives(["a,0,0,900", "b,400,0,0"]);
  const one = await survives(["a,0,0,900", "b,400,0,0,1"]);
  expect(one).toBeLessThan(0.7 * four);
  expect(await survives(["a,0,0,900", "b,400,0,0"], "--assume-ris")).toBeGreaterThan(1.5 * four);
  expect(await survives(["a,0,0", "b,50,0"], "--eta", "0.625", "--capacity-bps", "1e8")).toBe(0.6);
  expect(await survives(["a,0,0"])).toBe(0);
});

test("a cell takes turns among more helpers than it has antennas", async () => {
  const { byId, assumptions } = await audit(sitesFile("one,0,0,800,1", "n,0,60,700", "s,0,-60,700"));
  expect(byId.one).toMatchObject({ survivability: 0.75, limit: "spare" });
  expect(byId.one.helpers.toSorted()).toEqual(["n", "s"]);
  expect(assumptions).toMatchObject({ max_slots: 4, guard_share: 0.002 });
});

test("the tighter direction counts, and the two share the air and pay for the guard time", async () => {
  const both = (...rows) => scratchFile("sites.csv", ["id,x_m,y_m,load_mbps,down_load_mbps", ...rows].join("\n"));
  const { byId } = await audit(both("a,0,0,100,800", "b,50,0,100,600"));
  expect(byId.a).toMatchObject({ survivability: 0.5, limit: "spare" });
  const far = async (down, guard) =>
    (await audit(both(`a,0,0,500,${down}`, "b,500,0,0,0"), "--guard-share", guard)).byId.a.survivability;
  const upOnly = await far(0, "0.05");
  expect((await far(500, "0.05")) / upOnly).toBeCloseTo(0.9 / 2, 2);
});

test("a remedy's result is what the audit gives once the change is made", async () => {
  const { byId } = await audit(sitesFile("a,0,0,900", "b,500,0,0"));
  expect(byId.a.remedy).toMatchObject({ kind: "ris", distance_m: 10 });
  expect(byId.b.remedy).toBeNull();
  const withRis = await audit(sitesFile("a,0,0,900", "b,500,0,0"), "--assume-ris");
  expect(withRis.byId.a.survivability).toBe(byId.a.remedy.survivability);

  const { remedy } = (await audit(sitesFile("a,0,0,900", "b,300,0,0"), "--elements", "0")).byId.a;
  expect(remedy).toMatchObject({ kind: "antennas", antennas: 8 });
  expect((await audit(sitesFile("a,0,0,900,8", "b,300,0,0"))).byId.a.survivability).toBe(remedy.survivability);
});

test("where no change helps, the distance that would do is the farthest that does", async () => {
  const { remedy } = (await audit(sitesFile("a,0,0,800", "b,20000,0,0"))).byId.a;
  expect(remedy).toMatchObject({ kind: "neighbour", nearest_m: 20_000 });
  const at = async (metres) => (await audit(sitesFile("a,0,0,800", `b,${metres},0,0`))).byId.a.survivability;
  expect(await at(remedy.needed_m)).toBe(1);
  expect(await at(remedy.needed_m + 2)).toBeLessThan(1);
});

test("a load above the capacity is pointed out", async () => {
  const { assumptions } = await audit(sitesFile("a,0,0,80000", "b,50,0,1000"), "--draws", "1");
  expect(assumptions.notes.at(-1)).toMatch(/^The load is more than the cable can carry at "a"\. Check its unit/);
});

test("rows on one mast do not rescue each other", async () => {
  const { cells, assumptions } = await audit(
    fileURLToPath(new URL("../../files/fixtures/sites/same-mast.csv", import.meta.url)),
  );
  expect(cells).toMatchObject([
    { id: "mast-a", lat: 50, lon: 10, survivability: expect.closeTo(0) },
    { id: "far", lat: 50.1, lon: 10 },
  ]);
  expect(assumptions.notes.join(" ")).toContain("share a mast");
});

test("neither the order of the rows nor a cell's name changes a result", async () => {
  const rows = ["a,0,0,900", "b,350,0,100", "c,0,350,200"];
  const { cells } = await audit(sitesFile(...rows));
  const renamed = await audit(sitesFile(...rows.toReversed().map((row) => row.replace("a", "zzz"))));
  const byPosition = (all) => all.toSorted((a, b) => a.x_m - b.x_m || a.y_m - b.y_m);
  expect(byPosition(JSON.parse(JSON.stringify(renamed.cells).replaceAll("zzz", "a")))).toEqual(byPosition(cells));
});

testInChromium("on a phone, the ten weakest are numbered apart, and marks and rows lead to each other", async () => {
  const html = join(scratchFolder(), "report.html");
  const street = Array.from(
    { length: 12 },
    (_, index) => `${"long-name-".repeat(5)}${index},${50 * index},0,${999 - index}`,
  );
  await audit(sitesFile(...street, "far,90000,90000,0"), "--out", html, "--draws", "1", "--elements", "0");
  const page = await openPage(`file://${html}`, { viewport: { width: 375, height: 667 }, hasTouch: true });
  expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(375);

  const badges = await page.locator(".badge").all();
  const boxes = await Promise.all(badges.map((badge) => badge.boundingBox()));
  const gaps = boxes.flatMap((box, index) => boxes.slice(0, index).map(({ x, y }) => Math.hypot(box.x - x, box.y - y)));
  expect(boxes).toHaveLength(10);
  expect(Math.min(...gaps)).toBeGreaterThan(22);
  const colours = await page.locator(".map a path").evaluateAll((marks) => marks.map((it) => it.getAttribute("fill")));
  expect(new Set(colours).size).toBeGreaterThan(3);

  await page.locator(".rank", { hasText: "7" }).tap();
  await page.waitForURL(/#row-6$/);
  const name = await page.locator("tr:target th").textContent();
  await page.locator("tr:target a").tap();
  await page.waitForURL(/#mark-6$/);
  expect(await page.locator(".map .name:visible").allTextContents()).toEqual([name]);
});

testInChromium("names stay text in the report and the CSV", async () => {
  const names = ["<img src=x onerror=alert(1)>", '=HYPERLINK("x")', "</title></svg>&amp;"];
  const [html, csv] = ["report.html", "report.csv"].map((name) => join(scratchFolder(), name));
  const rows = names.map((name, index) => `"${name.replaceAll('"', '""')}",${100 * index},0,${900 - 50 * index}`);
  await audit(sitesFile(...rows), "--out", html, "--csv", csv);

  const page = await openPage(`file://${html}`);
  expect((await page.locator("tbody th").allTextContents()).sort()).toEqual(names.toSorted());
  expect([await page.locator("svg a").count(), await page.locator("img").count()]).toEqual([3, 0]);
  expect(await page.locator("body").textContent()).toContain("The channels are modelled, not measured.");
  const table = parse(readFileSync(csv), { columns: true });
  expect(table.map(({ id }) => id).sort()).toEqual([`'${names[1]}`, names[0], names[2]].sort());
  expect(table.filter(({ helpers }) => helpers.startsWith("="))).toEqual([]);
});

test("a report that cannot be written, or would replace the sites, is refused before any work", async () => {
  const path = sitesFile("a,0,0");
  for (const [flags, cause] of [
    [["--csv", path], "is the sites file"],
    [["--out", join(path, "..", "none", "r.html")], "its folder does not exist"],
    [["--out", "same", "--csv", "./same"], "name the same file"],
  ]) {
    const { code, stderr } = await cli(["audit", "--sites", path, ...flags]);
    expect([code, stderr.trimEnd().split("\n")]).toEqual([2, [expect.stringContaining(cause)]]);
  }
});
