// Pulls a cable under real TCP traffic, and says what the receivers measured.
import { setTimeout as sleep } from "node:timers/promises";
import type { Config } from "../config/config.ts";
import { readConfig } from "../config/load.ts";
import { type BothWays, bothWays, DIRECTIONS } from "../model/direction.ts";
import { InputError } from "../support/errors.ts";
import { counted } from "../support/text.ts";
import { type Site, sitesOf } from "./addresses.ts";
import type { Description } from "./control.ts";
import { isOnCable, isRecovered, Meter, until } from "./measure.ts";
import type { Testbed } from "./testbed.ts";

const FLOWS = 4;
/** For TCP to find its rate, and for the cell to measure the load. */
const SETTLE_MS = 2500;
const MEASURE_MS = 3000;

export interface DemoResult {
  readonly cell: string;
  readonly scale: number;
  readonly outageMs: BothWays;
  readonly cableGoodputBps: BothWays;
  readonly airGoodputBps: BothWays;
  /** What the schedule carries, headers and all, in real bit/s. */
  readonly scheduleBps: BothWays;
  readonly helpers: readonly string[];
  readonly ris: string | null;
  readonly lostAtRestoration: BothWays;
}

function row(label: string, values: BothWays<string>): string {
  return `  ${label.padEnd(34)}${DIRECTIONS.map((direction) => values[direction].padStart(16)).join("")}`;
}

function mbps(bps: BothWays): BothWays<string> {
  return bothWays((direction) => `${(bps[direction] / 1e6).toFixed(1)} Mbit/s`);
}

function siteToCut({ cells }: Config): Site {
  const site = sitesOf(cells.keys()).find(({ cell }) => cells.get(cell)!.neighbours.length > 0);
  if (site) return site;
  throw new InputError("no cell of the config has a neighbour, so no cut could be recovered. Give another network.");
}

/** The testbed must be up. `say` gets each line as it is known. */
export async function runDemo(
  testbed: Testbed,
  description: Description,
  silent: boolean,
  say: (line: string) => void,
): Promise<DemoResult> {
  const { scale, config } = description;
  const { cell, user } = siteToCut(await readConfig(config));
  const meter = await Meter.open(testbed, description, user);
  try {
    say(`${FLOWS} TCP flows run each way between ${user} and core, at ${scale} of the config's rates.\n`);
    say(row("", { up: "up", down: "down" }));
    for (const direction of DIRECTIONS) await meter.startTcp(direction, FLOWS);
    await sleep(SETTLE_MS);
    const cableGoodputBps = await meter.goodputBps(MEASURE_MS);
    say(row("Goodput on the cable", mbps(cableGoodputBps)));

    const outageMs = await meter.outageMs(async () => {
      await testbed.apply({ kind: silent ? "cut" : "cut_with_alarm", target: cell });
      await until(testbed, cell, "recovered", isRecovered);
      await sleep(500);
    });
    const outage = bothWays((direction) => `${Math.round(outageMs[direction])} ms`);
    say(row(`Outage when it is ${silent ? "cut silently" : "pulled"}`, outage));

    await sleep(SETTLE_MS);
    const airGoodputBps = await meter.goodputBps(MEASURE_MS);
    const { status, scheduleBps: carriedBps } = await testbed.look(cell);
    const scheduleBps = bothWays((direction) => scale * (carriedBps?.[direction] ?? 0));
    const helpers = [...new Set(status?.air?.slots.flatMap((slot) => slot.helpers))];
    const ris = status?.incident?.ris || null;
    say(row("Goodput over the air", mbps(airGoodputBps)));
    say(row("The schedule carries, with headers", mbps(scheduleBps)));

    // TCP fills the queues until they drop packets, which would hide what the restoration does.
    await meter.stopTcp();
    const losses = await meter.losses(async () => {
      await testbed.apply({ kind: "repair", target: cell });
      await until(testbed, cell, "restored", isOnCable);
    });
    const lost = bothWays((direction) => `${losses[direction].lost} of ${losses[direction].sent}`);
    say(row("Packets lost at restoration", lost));
    say(`\n${cell} went through ${counted(helpers.length, "helper")}, ${ris ? `by way of ${ris}` : "with no RIS"}.`);
    say("The packets, hosts and agents were real. The air was modelled.");
    const lostAtRestoration = bothWays((direction) => losses[direction].lost);
    return { cell, scale, outageMs, cableGoodputBps, airGoodputBps, scheduleBps, helpers, ris, lostAtRestoration };
  } finally {
    await meter.close();
  }
}
