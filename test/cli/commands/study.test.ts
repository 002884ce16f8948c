import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { cli, scratchFile, scratchFolder } from "../../support/cli.ts";

it("writes a page, its figures and their numbers", async () => {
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
  expect(figures).toHaveLength(8);
  for (const name of figures) expect(read(name)).not.toMatch(/NaN|undefined|Infinity/);
  for (const part of ["Traffic intensity η", "Survivability ψ (%)", "without RIS", "mark-area"]) {
    expect(read("figure-4-traffic.svg")).toContain(part);
  }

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
