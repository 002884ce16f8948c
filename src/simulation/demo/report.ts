import type { Config } from "../../config/config.ts";
import { survivability } from "../../radio/problem.ts";
import { CUT_CELL, type Story } from "./story.ts";

export function storyJson({ delivery, withoutRisBps, recoveryMs, restoredMs }: Story, overNats: boolean): object {
  const { demandBps, deliveredBps } = delivery;
  return {
    bus: overNats ? "nats" : "embedded",
    demand_bps: demandBps,
    delivered_bps: deliveredBps,
    survivability: survivability(deliveredBps, demandBps),
    survivability_no_ris: survivability(withoutRisBps, demandBps),
    recovery_ms: Math.round(recoveryMs * 100) / 100,
    restored: restoredMs !== undefined,
  };
}

const PRESET_NOTES = { paper: "the paper's Table I as printed", blocked: "a fit to the paper's headline" };

export function introduction({ cells, simulator }: Config, bus: string): string {
  const { preset, seed } = simulator;
  return `${cells.size} cells, preset ${preset} (${PRESET_NOTES[preset]}), seed ${seed}\nBus: ${bus}\n`;
}

export function timeline(story: Story, { cells, timers }: Config): string {
  const { delivery, withoutRisBps, risHeldMs, restoredMs } = story;
  const { ris } = cells.get(CUT_CELL)!;
  const mbps = (bps: number): string => `${(bps / 1e6).toFixed(0)} Mbit/s`;
  const percent = (bps: number): string => `${(100 * survivability(bps, delivery.demandBps)).toFixed(0)}%`;
  const line = (atMs: number | undefined, what: string, detail: string): string =>
    `${(atMs === undefined ? "" : `${atMs.toFixed(1)} ms`).padStart(10)}  ${what.padEnd(15)}${detail}`;
  const helpers = delivery.streams.map(({ helper, deliveredBps }) => `${helper} ${mbps(deliveredBps)}`);
  const withRis = percent(delivery.deliveredBps);
  const withoutRis = percent(withoutRisBps);
  return [
    line(0, "cut", `${CUT_CELL} loses its cable, with ${mbps(delivery.demandBps)} of demand`),
    line(story.detectedMs, "detected", "its neighbours hear it on the air"),
    risHeldMs === undefined
      ? line(undefined, "RIS not needed", `${ris} stays on its day job`)
      : line(risHeldMs, "RIS held", `${ris} shows the standby pattern`),
    line(story.recoveryMs, "recovered", `helpers: ${helpers.join(", ")}`),
    line(undefined, "survivability", `${withRis} with the RIS, ${withoutRis} without`),
    line(story.repairedMs, "repaired", `the cable works, and waits ${timers.waitToRestoreMs} ms to restore`),
    restoredMs === undefined
      ? line(undefined, "NOT restored", "the traffic or the RIS did not return")
      : line(restoredMs, "restored", `traffic is on the cable, and ${ris} shows its day pattern`),
  ].join("\n");
}
