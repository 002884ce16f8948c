import { expect, test } from "vitest";
import { changedSections, configDigest, unpushableKeys, withoutRestart, withPushed } from "../../src/config/changes.ts";
import { controlsOf } from "../../src/config/descriptor.ts";
import { parseConfig } from "../../src/config/load.ts";
import { testConfig } from "../support/rig.ts";

test("a key that needs a restart keeps its value and is named, and the rest is taken", () => {
  const wanted = testConfig({ cluster: "other", radio: { antennas: 2, rx_antennas: 4, margin: 0.1 }, ric: {} });
  const { config, needsRestart } = withoutRestart(testConfig(), wanted, ["gateway"]);
  expect(needsRestart).toEqual(["cluster", "ric", "radio.antennas"]);
  expect(config).toEqual(testConfig({ radio: { margin: 0.1 } }));
});

test("a key that none of a process's roles reads needs no restart", () => {
  const wanted = testConfig({ ric: {}, simulator: { eta: 0.1 } });
  expect(withoutRestart(testConfig(), wanted, ["cell"]).needsRestart).toEqual([]);
  expect(withoutRestart(testConfig(), wanted, ["simulator"]).needsRestart).toEqual(["simulator"]);
});

test("the digest ignores one host's keys and the order of cells, and nothing that all must agree on", () => {
  const cells = [
    { id: "a", x_m: 0, y_m: 0 },
    { id: "b", x_m: 90, y_m: 0 },
  ];
  const digestOf = (keys) => configDigest(testConfig({ cells, ...keys }));
  expect(digestOf({ cells: cells.toReversed(), http: "127.0.0.1:9", ric: {} })).toBe(digestOf({}));
  const others = [
    {},
    { cells: [cells[0], { ...cells[1], x_m: 91 }] },
    { surfaces: [{ id: "r", controller: "127.0.0.1:1", elements: 4, bits: 1 }] },
    { radio: { margin: 0.1 } },
    { timers: { miss_limit: 4 } },
    { policy: { keep_back: 0.1 } },
  ];
  expect(new Set(others.map(digestOf)).size).toBe(others.length);
});

test("the served config can be posted back as it is", () => {
  const running = testConfig({
    grid: { cells: 12, bits: 3 },
    bus: { servers: "nats://me:secret@127.0.0.1:1" },
    ric: {},
  });
  const served = JSON.parse(JSON.stringify(controlsOf(running)));
  const posted = parseConfig(served);
  expect(configDigest(posted)).toBe(configDigest(running));
  expect(unpushableKeys(running, posted, Object.keys(served))).toEqual([]);
  expect(changedSections(running, withPushed(running, posted))).toEqual([]);
});

test("a push may leave out a host's sections, and may not change them", () => {
  const running = testConfig({ bus: { servers: "nats://127.0.0.1:1" } });
  expect(unpushableKeys(running, testConfig(), ["version", "grid"])).toEqual([]);
  const posted = testConfig({ radio: { rx_antennas: 2 } });
  expect(unpushableKeys(running, posted, ["bus", "radio"])).toEqual(["bus", "radio.rx_antennas"]);
});
