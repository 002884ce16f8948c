// What users stored with the first release opens whole. upgrade.test.ts does the same for a live lease and log.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { extendContext } from "../../src/bus/context.ts";
import { topics } from "../../src/bus/topics.ts";
import { readConfig } from "../../src/config/load.ts";
import { readDayPattern } from "../../src/files/controller-state.ts";
import { readProblem } from "../../src/files/problem-file.ts";
import { readProfile } from "../../src/files/profile.ts";
import { Instances } from "../../src/gateway/a1/instances.ts";
import { Controller } from "../../src/ris/controller.ts";
import { serveSurfaces } from "../../src/ris/server.ts";
import { SimulatedBoard } from "../../src/ris/simulated-board.ts";
import { readScenario } from "../../src/simulation/chaos/scenario.ts";
import { formatAddress } from "../../src/support/address.ts";
import { systemClock } from "../../src/support/system-clock.ts";
import { cli, MAIN, scratchFile, scratchFolder } from "../support/cli.ts";
import { gatewayBench } from "../support/gateway.ts";
import { inRelease, outputOf, RELEASE_MAIN, releaseModule } from "./upgrade-support.ts";

const yamlIn = (folder) =>
  readdirSync(inRelease(folder))
    .filter((file) => file.endsWith(".yaml"))
    .map((file) => `${folder}/${file}`);

/**
 * The data alone, with maps as objects, so that `toMatchObject` lets today's values have more keys at any depth. A
 * step's wording in the timeline is free to change.
 */
function plain(value) {
  function dataOf(key, item) {
    if (key === "text") return undefined;
    if (key === "topic") return item.name;
    return item instanceof Map ? Object.fromEntries(item) : item;
  }
  return JSON.parse(JSON.stringify(value, dataOf));
}

const CONFIGS = ["examples/config.yaml", "deploy/compose-config.yaml", "deploy/xapp/config-file.json"];

test.each([...CONFIGS, ...yamlIn("examples/testbed")])("the config %s means what it did", async (file) => {
  const before = await releaseModule("files/config.js").readConfig(inRelease(file));
  expect(plain(await readConfig(inRelease(file)))).toMatchObject(plain(before));
});

test.each(yamlIn("examples/chaos"))("the scenario %s has the network and the steps that it had", async (file) => {
  const before = await releaseModule("lab/chaos/scenario.js").readScenario(inRelease(file));
  expect(plain(await readScenario(inRelease(file)))).toMatchObject(plain(before));
});

test.each(yamlIn("examples/ris"))("the device profile %s means what it did", async (file) => {
  const before = await releaseModule("files/profile.js").readProfile(inRelease(file));
  expect(plain(await readProfile(inRelease(file)))).toMatchObject(plain(before));
});

test.each(["npz", "mat"])("a problem in a .%s file opens whole, and its plan scores as it did", async (ending) => {
  const path = join(scratchFolder(), `problem.${ending}`);
  await outputOf(RELEASE_MAIN, "generate", "--elements", "16", "--out", path);
  expect(plain(await readProblem(path))).toMatchObject(plain(await releaseModule("index.js").readProblem(path)));
  const solved = await outputOf(RELEASE_MAIN, "solve", path, "--json");
  const scored = await outputOf(MAIN, "evaluate", path, scratchFile("plan.json", solved), "--json");
  expect(JSON.parse(scored).resolvable_bps / JSON.parse(solved).resolvable_bps).toBeCloseTo(1, 6);
});

test("a controller's state file gives its day pattern", async () => {
  const path = join(scratchFolder(), "state.json");
  const day = Uint8Array.of(3, 0, 2, 1);
  await releaseModule("files/controller-state.js").writeDayPattern(path, day);
  expect(await readDayPattern(path, 4, 4)).toEqual(day);
});

test("a sounding that the release left half done is finished from its journal", async () => {
  const day = new Uint8Array(8).fill(1);
  const board = new SimulatedBoard(
    { elements: 8, stateCount: 2, states: [], stuck: [], switchMs: 0 },
    day,
    systemClock,
  );
  const server = await serveSurfaces(new Map([["r", new Controller(board, day)]]), { host: "127.0.0.1", port: 0 });
  onTestFinished(() => server.close());
  const out = join(scratchFolder(), "problem.npz");
  const sound = ["sound", "--controller", formatAddress(server.address), "--out", out, "--retries", "0", "--measure"];
  const failingAt = (index) => `grep -q '"index":${index},' && exit 1; echo '[[[[1e-7,0]]]]'`;

  await expect(outputOf(RELEASE_MAIN, ...sound, failingAt(3))).rejects.toThrow(/keeps 3 of \d+ measurements/);
  expect(await cli([...sound, failingAt(2), "--resume"])).toMatchObject({ code: 0 });
  expect([(await readProblem(out)).channels.elements, board.shown]).toEqual([8, day]);
});

test("a stored A1 policy is in force as it was, and drains nothing", async () => {
  const policy = {
    priorities: [{ cell: "cell-1", priority: 5 }],
    keep_back: 0.25,
    borrow_ris: false,
    surfaces: [{ ris: "ris-0", borrow: true }],
    maintenance: [{ cells: ["cell-2"], start: "1970-01-01T00:00:00Z", end: "2999-01-01T00:00:00Z" }],
  };
  const bench = gatewayBench();
  const { gateway, kill } = bench.start();
  const silent = extendContext(gateway, { bus: { publish() {} } });
  new (releaseModule("gateway/a1/instances.js").Instances)(silent).set("night", policy);
  await bench.clock.advance(1000);
  await kill();

  const updates = bench.listen(topics.policy);
  const instances = new Instances(bench.start().gateway);
  await bench.clock.advance(1000);
  expect(instances.all).toEqual(new Map([["night", policy]]));
  expect(updates.at(-1)).toMatchObject({ keepBack: 0.25, borrowRis: false, inMaintenance: ["cell-2"], drained: [] });
});
