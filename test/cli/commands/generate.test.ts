import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { readProblem } from "../../../src/files/problem-file.ts";
import { polar } from "../../../src/model/complex.ts";
import { generateProblem } from "../../../src/radio/generate.ts";
import { cli, scratchFolder } from "../../support/cli.ts";
import { drawn } from "../../support/drawn.ts";
import { plain } from "../../support/small-problem.ts";

async function generate(flags: string[], env = {}) {
  const path = join(scratchFolder(), "p.npz");
  return { path, ...(await cli(["generate", "--out", path, ...flags], { env })) };
}

it("writes the same bytes for a seed, in any time zone", async () => {
  const [here, there] = await Promise.all(["UTC", "Pacific/Kiritimati"].map((TZ) => generate(["--seed", "7"], { TZ })));
  expect(readFileSync(here.path).equals(readFileSync(there.path))).toBe(true);
  expect(await readProblem(here.path)).toEqual(drawn(7));
});

it("has a flag for every parameter", async () => {
  const environment = {
    antennas: 3,
    rxAntennas: 2,
    elements: 6,
    neighbours: 9,
    capacityBps: 2e9,
    bandwidthHz: 4e8,
    powerW: 2,
    noiseW: 1e-13,
    carrierHz: 6e10,
    spacingM: 80,
    ricianDb: -3,
    extraLossDb: 7,
    risDistanceM: 12,
    risExponent: 2.2,
    directExponent: 3.5,
  };
  const traffic = { eta: 0.6, alpha: 0.4, gamma: 3, sigma: 0.1 };
  const settings = { ...environment, ...traffic, layout: "centre", risBearingDeg: -90, states: "0.5@0,1@180" };
  const kebab = (name: string) => name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
  const { path } = await generate(
    Object.entries(settings).flatMap(([name, value]) => [`--${kebab(name)}`, `${value}`]),
  );
  const states = [polar(0.5, 0), polar(1, Math.PI)];
  const expected = generateProblem({ environment, traffic, layout: "centre", risBearingRad: -Math.PI / 2, states }, 0);
  expect(plain(await readProblem(path))).toEqual(plain(expected));
});

it("refuses states that it cannot read", async () => {
  expect(await generate(["--states", "0.5,1"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("such as 0.55@0"),
  });
});
