import { expect, test } from "vitest";
import { Prefetcher } from "../../src/simulation/simulator/prefetcher.ts";
import { testConfig } from "../support/rig.ts";

const pair = (id, x_m) => [
  { id, x_m, y_m: 0, neighbours: [`${id}-helper`] },
  { id: `${id}-helper`, x_m, y_m: 50, neighbours: [id] },
];

test("a cut's channels are drawn after the call, to its own helpers and between it and the cut cells in range", () => {
  const config = testConfig({ cells: [...pair("a", 0), ...pair("near", 300), ...pair("far", 5000)], surfaces: [] });
  const tasks = [];
  const drawn = [];
  const prefetcher = new Prefetcher(
    { after: (_, task) => tasks.push(task) },
    { effective: ({ id }, helper) => drawn.push(`${id} ${helper}`) },
  );
  const [a, near, far] = ["a", "near", "far"].map((id) => config.cells.get(id));
  prefetcher.cut(config, a, [near, far]);
  expect(drawn).toEqual([]);
  for (const task of tasks) task();
  expect(drawn).toEqual(["a a-helper", "a near-helper", "near a-helper"]);
});
