import { expect, test } from "vitest";
import { Check } from "../../src/simulation/chaos/expectation.ts";
import { readScenario } from "../../src/simulation/chaos/scenario.ts";
import { scratchFile } from "../support/cli.ts";

const read = (text, attached) => readScenario(scratchFile("scenario.yaml", text), attached);
const withStep = (step) => `name: test\nsteps:\n  - { at: 0, cut: cell-1 }\n  - ${step}\n`;

test("steps are put in order of time, and those that last are spelt out", async () => {
  const { cues } = await read(`steps:
  - { at: 0.5 min, repair: [cell-0, cell-1] }
  - { at: 1.5s, flap: cell-2, times: 2, every: 100ms }`);
  expect(cues.map(({ atMs, line, text }) => `${atMs} ${text} (line ${line})`)).toEqual([
    "1500 cut cell-2 (line 3)",
    "1550 repair cell-2 (line 3)",
    "1600 cut cell-2 (line 3)",
    "1650 repair cell-2 (line 3)",
    "30000 repair cell-0 (line 2)",
    "30000 repair cell-1 (line 2)",
  ]);
});

test("a trace is replayed at its speed-up, and `kill` takes a list", async () => {
  const trace = scratchFile("load.csv", "time,up_mbps,down_mbps\n10:00,1,\n10:10,2,30");
  const { cues } = await read(`steps:
  - { at: 1s, load: cell-0, trace: ${JSON.stringify(trace)}, speed_up: 600, scale: 2 }
  - { at: 3s, kill: [leader, detector-1] }`);
  expect(cues.map(({ atMs, text }) => `${atMs} ${text}`)).toEqual([
    "1000 load cell-0, to_bps 2000000",
    "2000 load cell-0, to_bps 4000000",
    "2000 down_load cell-0, to_bps 60000000",
    "3000 kill leader",
    "3000 kill detector-1",
  ]);
});

test.each([
  [withStep("{ at: 1s, load: cell-0, trace: none.csv }"), "line 4: steps[1].trace cannot be used: cannot read"],
  [withStep("{ at: 1s, load: cell-0 }"), "line 4: steps[1].to_bps is missing"],
  [withStep("{ at: 1s, block: cell-0, by_db: 3 }"), "steps[1].helper"],
  [withStep("{ at: 1s, expect: { cell: cell-0, mean_survivability_at_least: 1 } }"), "and over together"],
  [withStep("{ at: 1s, cut: cell-8 }"), 'line 4: steps[1].cut is the unknown cell "cell-8". The choices are cell-0, '],
  [withStep("{ at: 1s, cut: [cell-1, cell-8] }"), 'line 4: steps[1].cut[1] is the unknown cell "cell-8"'],
  [
    withStep("at: 1s\n    expect:\n      cell: nobody\n      restored: true"),
    'line 6: steps[1].expect.cell is the unknown cell "nobody"',
  ],
  [withStep("{ at: 1s, ris_dead: cell-0 }"), 'unknown RIS "cell-0"'],
  [
    withStep("{ at: 1, cut: cell-0 }"),
    "line 4: steps[1].at must be a time with its unit, such as 1.5s or 200ms, not 1",
  ],
  [withStep("{ at: -1s, cut: cell-0 }"), "must be a time with its unit"],
  [withStep("{ at: 2h, cut: cell-0 }"), "must be from 0ms to 1h"],
  [withStep("{ cut: cell-0 }"), "steps[1].at is missing"],
  [withStep("{ at: 1s, sever: cell-0 }"), 'line 4: steps[1] has the unknown key "sever". The steps are cut, '],
  [withStep("{ at: 1s, cut: cell-0, repair: cell-1 }"), "has both cut and repair"],
  [withStep("{ at: 1s, expect: { cell: cell-0, within: 1s } }"), "expects nothing"],
  [withStep("{ at: 1s, expect: { cell: cell-0, survivability_at_least: 50 } }"), "must be at most 1, not 50"],
  [withStep("{ at: 1s, kill: chef }"), 'unknown process "chef"'],
  [`network:\n  cells: 0\n${withStep("{ at: 1s, cut: cell-0 }")}`, "line 2: network.cells must be at least 1, not 0"],
  [
    `network:\n  preset: city\n${withStep("{ at: 1s, cut: cell-0 }")}`,
    "line 2: network.preset must be one of paper, blocked",
  ],
  ["name: nothing", "steps is missing"],
])("%j is refused", async (text, cause) => {
  await expect(read(text)).rejects.toThrow(cause);
});

test("an attached system has names of its own, and no processes to kill", async () => {
  const names = { cells: new Set(["cell-1", "roof"]), surfaces: new Set() };
  expect((await read(withStep("{ at: 1s, cut: roof }"), { names })).cues).toHaveLength(2);
  await expect(read(withStep("{ at: 1s, kill: leader }"), {})).rejects.toThrow(
    "line 4: steps[1].kill acts on processes",
  );
});

test.each([
  ["at once", 0, 0, "1", "passed at 0"],
  ["never", 20, 0, "000", "failed at 20"],
  ["late but in time", 20, 0, "001", "passed at 20"],
  ["for long enough, at the second try", 20, 20, "10111", "passed at 40"],
  ["for too short a time", 0, 30, "1101", "failed at 20"],
])("an expectation that holds %s", (_, within, throughout, history, expected) => {
  const check = new Check({ cell: "c", restored: true, within, throughout }, 0);
  const verdicts = [...history].map((held, index) => check.judge({ restored: held === "1" }, 10 * index));
  const decided = verdicts.findIndex((verdict) => verdict !== "open");
  expect(`${verdicts[decided] === "passed" ? "passed" : "failed"} at ${10 * decided}`).toBe(expected);
});

test.each([
  [0.75, "passed"],
  [0.76, { failed: "c's mean survivability is 0.750, below 0.76" }],
])("a mean of at least %f weighs each look by how long it stood", (meanSurvivabilityAtLeast, verdict) => {
  const check = new Check({ cell: "c", meanSurvivabilityAtLeast, over: 40, within: 0, throughout: 0 }, 0);
  const look = (deliveredBps, atMs) => check.judge({ demandBps: 1, deliveredBps }, atMs);
  expect([look(1, 0), look(0, 30), look(0, 40)]).toEqual(["open", "open", verdict]);
});
