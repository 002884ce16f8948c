// V8 runs code slowly until it has run it a few times, and cables are cut so rarely that the code of a recovery would
// always be cold. So a process goes through a few recoveries in virtual time before it takes up its work.
import { pino } from "pino";
import { topics } from "../bus/topics.ts";
import { parseConfig } from "../config/load.ts";
import { Rig } from "./rig/rig.ts";
import { virtualRuntime } from "./rig/runtime.ts";

const CUTS = 12;
const CELL = "cell-0";
/** In virtual time. Each step takes a small part of this. */
const LIMIT_MS = 2000;

/** The smallest network in which the cut cell needs its RIS and several helpers. */
const NETWORK = {
  version: 1,
  grid: { cells: 5, surfaces: 1, elements: 64 },
  timers: { wait_to_restore_ms: 0, repeat_ms: 50 },
};

/** Touches no real bus, store or RIS, and takes about a second. Returns how many cuts were recovered with the RIS. */
export async function rehearse(): Promise<number> {
  const rig = await Rig.start(parseConfig(NETWORK), virtualRuntime(), pino({ level: "silent" }), 1);
  const { simulator } = rig;
  let recovered = 0;
  let armed = false;
  rig.context.bus.subscribe(topics.status, CELL, (status) => {
    armed = status.armed;
  });
  await rig.until(() => armed, LIMIT_MS);
  for (let cut = 0; cut < CUTS; cut++) {
    simulator.apply({ kind: "cut", target: CELL });
    await rig.until(() => simulator.recoveryMs(CELL) !== undefined, LIMIT_MS);
    if (!simulator.surfaces.get("ris-0")!.showsDayPattern && simulator.deliversGrant(CELL)) recovered++;
    simulator.apply({ kind: "repair", target: CELL });
    await rig.until(() => simulator.restored(CELL), LIMIT_MS);
  }
  await rig.stop();
  return recovered;
}
