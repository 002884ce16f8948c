import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cli, scratchFile, scratchFolder } from "../support/cli.ts";
import { configFile, freePort, startCommand } from "../support/processes.ts";
import { natsServer, testWithNats } from "../support/programs.ts";

function scenario(name, expectation) {
  return scratchFile(
    "scenario.yaml",
    `name: ${JSON.stringify(name)}
network: { cells: 4, elements: 256 }
timers: { heartbeat_ms: 50, wait_to_restore_ms: 100, repeat_ms: 200 }
steps:
  - { at: 100ms, cut: cell-0 }
  - { at: 200ms, expect: { cell: cell-0, ${expectation} } }
`,
  );
}

test("a failed expectation exits 1, with its line and the timeline up to it", async () => {
  const junit = join(scratchFolder(), "report.xml");
  const files = [
    scenario("fine", "ris_held: true, within: 1s"),
    scenario('<b>&"\u0007', "survivability_at_least: 1, within: 1s"),
  ];
  const { code, stdout } = await cli(["chaos", ...files, "--junit", junit]);
  expect(code).toBe(1);
  expect(stdout).toMatch(
    /^ok {4}fine\nFAIL .*0.100 s > cut cell-0.*cell-0 recovered.* line 6: cell-0's survivability is 0.\d+, below 1/s,
  );
  expect(stdout).toMatch(/\n1 passed, 1 failed\n$/);
  const xml = readFileSync(junit, "utf8");
  expect(xml).toContain('<testsuites tests="2" failures="1">');
  expect(xml).toMatch(/<testcase name="&#60;b&#62;&#38;&#34; " [^>]*><failure type="expectation"/);
});

test("virtual time gives the same run every time", async () => {
  const file = scenario("same", "recovery_ms_at_most: 200, within: 1s");
  const [first, second] = await Promise.all([1, 2].map(() => cli(["chaos", file, "--json"])));
  expect(first).toEqual(second);
  expect([first.code, JSON.parse(first.stdout)]).toMatchObject([
    0,
    { passed: true, scenarios: [{ name: "same", failure: null }] },
  ]);
});

test("a bad file exits 2 before any scenario runs", async () => {
  const bad = scratchFile("bad.yaml", "steps:\n  - { at: 1s, cut: cell-99 }");
  const { code, stdout, stderr } = await cli(["chaos", "examples/chaos/one-cut.yaml", bad]);
  expect([code, stdout, stderr]).toEqual([
    2,
    "",
    expect.stringMatching(/^ris-backhaul: .*bad.yaml line 2: .*"cell-99".*\n$/),
  ]);
});

testWithNats("a scenario runs in real time over NATS, on a system of its own or on one that is running", async () => {
  const { url } = await natsServer();
  const file = scenario("live", "ris_held: true, delivers_grant: true, share_of_best_at_least: 0.9, within: 30s");
  expect(await cli(["chaos", file, "--bus", url])).toMatchObject({ code: 0, stderr: "" });

  const grid = { cells: 4, elements: 256, controller: `127.0.0.1:${await freePort()}` };
  const config = configFile({ bus: { servers: url }, timers: { heartbeat_ms: 50, wait_to_restore_ms: 100 }, grid });
  const [roles, simulator] = await Promise.all(
    ["run", "simulate"].map((command) => startCommand([command, "--config", config])),
  );
  expect(await cli(["chaos", file, "--attach", "--bus", url])).toMatchObject({ code: 0, stderr: "" });
  expect(await roles.metric("backhaul_incidents_total")).toBe(1);
  // The scenario has no repair, and the runner undoes its cut.
  const survivability = () => simulator.metric('backhaul_simulated_survivability_ratio{cell="cell-0"}');
  await expect.poll(survivability, { timeout: 60_000 }).toBe(1);
});

test("the timeline says that an idle cell has no demand, and not that all of it is granted", async () => {
  const steps =
    "steps: [{ at: 0s, load: cell-0, to_bps: 0 }, { at: 100ms, cut: cell-0 }, { at: 500ms, repair: cell-0 }]";
  const { stdout } = await cli(["chaos", scratchFile("idle.yaml", `network: { cells: 3, surfaces: 0 }\n${steps}`)]);
  expect(stdout).toContain("cell-0 recovered: it has no demand");
});
