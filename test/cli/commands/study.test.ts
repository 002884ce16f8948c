import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { cli, scratchFile, scratchFolder } from "../../support/cli.ts";

it("writes a page, its figures and their numbers", { timeout: 600_000 }, async () => {
  const out = join(scratchFolder(), "new", "folder");
  const { code, stdout, stderr } = await cli(["study", "--out", out, "--draws", "2"]);
  expect(code).toBe(0);
  expect(stderr).toContain("100%");
  expect(stderr).not.toContain("WARN");
  expect(stdout).toMatch(/Table I as printed +100.0% ± 0.0 +100.0% ± 0.0/);

  const read = (name: string) => readFileSync(join(out, name), "utf8");
  const linked = new Set(Array.from(read("index.html").matchAll(/href="([^"]+)"/g), ([, name]) => name));
  expect([...linked, "index.html"].sort()).toEqual(readdirSync(out).sort());
  const figures = [...linked].filter((name) => name.endsWith(".svg"));
  expect(figures).toHaveLength(9);
  for (const name of figures) expect(read(name)).not.toMatch(/NaN|undefined|Infinity/);
  for (const part of ["Traffic intensity η", "Survivability ψ (%)", "without RIS", "mark-area"]) {
    expect(read("figure-4-traffic.svg")).toContain(part);
  }

  const bandColours = (name: string) =>
    new Set(Array.from(read(name).matchAll(/"area mark"[^>]* fill="(#\w+)"/g), ([, colour]) => colour));
  const curveColours = (name: string) =>
    new Set(Array.from(read(name).matchAll(/"line mark"[^>]* stroke="(#\w+)"/g), ([, colour]) => colour));
  for (const [name, curves] of Object.entries({ "figure-5-antennas.svg": 6, "sweep-bits.svg": 2 })) {
    expect(curveColours(name).size).toBe(curves);
    expect(bandColours(name)).toEqual(curveColours(name));
  }
  expect(read("figure-3-snapshot.svg")).toContain("The helpers can take 277% in all.");

  expect(read("index.html")).toContain("% ± over 100</td>");

  const schedules = read("schedules.csv");
  const survivability = (slots: string) => Number(schedules.match(`paper,1,false,0.8,${slots},([\\d.]+)`)![1]);
  expect(schedules).toMatch(/^preset,antennas,ris,eta,slots,survivability,ci95\n/);
  expect(survivability("schedule")).toBeGreaterThan(2 * survivability("one"));
  const inTable = read("index.html").match(
    /<td>paper<\/td><td>1<\/td><td>0.8<\/td><td>([\d.]+)%[^<]*<\/td><td>([\d.]+)%/,
  )!;
  expect(inTable.slice(1).map(Number)).toEqual(
    ["one", "schedule"].map((slots) => expect.closeTo(100 * survivability(slots), 0)),
  );

  const [heading, ...rows] = read("results.csv").trimEnd().split("\n");
  expect(heading).toBe("preset,traffic,antennas,ris,eta,resolvable_bps,survivability,ci95");
  expect(rows).toHaveLength(160);
  for (const row of rows)
    expect(row).toMatch(/^(paper|blocked),(uniform|hotspot),\d,(true|false),[\d.]+,\d+(,[01]\.\d{4}){2}$/);
});

it("refuses a place that it cannot write to before it solves anything", async () => {
  const { code, stderr } = await cli(["study", "--out", scratchFile("study", "")]);
  expect({ code, stderr }).toEqual({ code: 2, stderr: expect.stringMatching(/^ris-backhaul: cannot write .*\n$/) });
});
