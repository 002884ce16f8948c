import { pino } from "pino";
import { expect, onTestFinished } from "vitest";
import { topics } from "../../src/bus/topics.ts";
import { parseConfig } from "../../src/config/load.ts";
import { Rig } from "../../src/simulation/rig/rig.ts";
import { virtualRuntime } from "../../src/simulation/rig/runtime.ts";

export function testConfig(keys = {}) {
  const grid = "cells" in keys ? undefined : { cells: 8 };
  return parseConfig({
    version: 1,
    grid,
    ...keys,
    timers: { wait_to_restore_ms: 300, repeat_ms: 200, ...keys.timers },
  });
}

/** The real roles and the simulator in virtual time, with every cell armed. Any logged error fails the test. */
export async function armedRig(keys = {}, replicas = 1) {
  const logs = [];
  const log = pino({ level: "info" }, { write: (line) => logs.push(JSON.parse(line)) });
  const rig = await Rig.start(testConfig(keys), virtualRuntime(), log, replicas);
  onTestFinished(async () => {
    await rig.stop();
    expect(logs.filter(({ level }) => level >= 50)).toEqual([]);
  });
  const statuses = new Map();
  rig.context.bus.subscribe(topics.status, "*", (status, cell) => statuses.set(cell, status));
  const { simulator } = rig;
  const until = async (holds, limitMs = 5000) => expect(await rig.until(holds, limitMs), String(holds)).toBe(true);
  await until(() => [...simulator.cells.keys()].every((cell) => statuses.get(cell)?.armed));
  return {
    rig,
    simulator,
    statuses,
    logs,
    until,
    wait: (ms) => rig.runtime.wait(ms),
    fault: (kind, target, amount?) => simulator.apply({ kind, target, amount }),
    survivability(cell) {
      const { deliveredBps, demandBps } = simulator.delivery(cell);
      return deliveredBps / demandBps;
    },
  };
}
