import { readFileSync } from "node:fs";
import { join } from "node:path";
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
  expect(cells).toEqual([
    { id: "a", helpers: ["b"], ...quarter },
    { id: "b", helpers: ["a"], ...quarter },
  ]);
  expect(assumptions.notes.join(" ")).toMatch(
    /channels are modelled.*capacity is taken as 1000 Mbit\/s \(--capacity-bps\)/,
  );
  expect(stderr).toContain("2/2 cells");
});

test("each limit is told apart, the weakest come first, and a RIS helps only where the radio is short", async () => {
  const { cells, byId } = await audit(
    sitesFile("one,0,0,800,1", "n,0,60,700", "s,0,-60,700", "idle,9000,0,0", "far,9800,0,800", "wall,9805,5,,,ris"),
  );
  expect(byId.one).toMatchObject({
    survivability: 0.375,
    limit: "antennas",
    helpers: [expect.stringMatching(/^[ns]$/)],
  });
  expect(byId.idle).toMatchObject({ survivability: 1, limit: "none", helpers: [] });
  expect(byId.far).toMatchObject({ limit: "radio", helpers: ["idle"] });
  expect(byId.far.survivability).toBeGreaterThan(1.5 * byId.far.survivability_no_ris);
  expect(cells).toEqual(cells.toSorted((a, b) => a.survivability - b.survivability));
});

test("a neighbour with one antenna hears less, and flags change the defaults", async () => {
  const survives = async (rows, ...flags) =>
    (await audit(sitesFile(...rows), "--draws", "20", ...flags)).byId.a.survivability;
  const [four, one] = [await survives(["a,0,0,900", "b,400,0,0"]), await survives(["a,0,0,900", "b,400,0,0,1"])];
  expect(one).toBeLessThan(0.7 * four);
  expect(await survives(["a,0,0,900", "b,400,0,0"], "--assume-ris")).toBeGreaterThan(1.5 * four);
  expect(await survives(["a,0,0", "b,50,0"], "--eta", "0.625", "--capacity-bps", "1e8")).toBe(0.6);
  expect(await survives(["a,0,0"])).toBe(0);
});

test("the order of the rows changes nothing", async () => {
  const rows = ["a,0,0,900", "b,300,0,100", "c,0,350,200"];
  expect((await audit(sitesFile(...rows))).byId).toEqual((await audit(sitesFile(...rows.toReversed()))).byId);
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
