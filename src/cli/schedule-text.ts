// What the researcher's commands say of schedules, and of traffic in both directions.
import { Option } from "commander";
import { type Carried, demandOf, type Helper, type Problem, type Slot } from "../radio/problem.ts";
import { percent } from "../support/text.ts";
import { numberIn } from "./options.ts";
import { mbps, neighbourText, table } from "./radio-text.ts";

type Row = [label: string, value: string];
type ShownSlot = Omit<Slot, "helpers"> & { readonly helpers: readonly Omit<Helper, "precoder">[] };

export function guardShareOption(): Option {
  return new Option(
    "--guard-share <share>",
    "schedules only: the share of the frame that each slot costs, when there is more than one (default: 0)",
  ).argParser(numberIn(0, 0.49));
}

export function describeDemand(problem: Problem): string {
  const downBps = demandOf(problem, "down");
  return downBps > 0 ? `${mbps(problem.demandBps)} up and ${mbps(downBps)} down` : mbps(problem.demandBps);
}

/** A line for each stream, under its slot. */
export function slotTable(problem: Problem, slots: readonly ShownSlot[]): string {
  const rows = slots.flatMap(({ direction, share, helpers }, index) =>
    helpers.map(({ cell, rateBps }, stream) => [
      ...(stream === 0 ? [`${index}`, direction, percent(share)] : ["", "", ""]),
      neighbourText(problem, cell),
      mbps(rateBps),
      mbps(share * rateBps),
    ]),
  );
  return rows.length > 0
    ? table(["slot", "direction", "share", "helper", "on the air", "carries"], rows)
    : "No slot carries anything.";
}

export function scheduleTotals(problem: Problem, { upBps, downBps, survivability }: Carried): Row[] {
  return [
    ["Up", `${mbps(upBps)}, for a demand of ${mbps(problem.demandBps)}`],
    ["Down", `${mbps(downBps)}, for a demand of ${mbps(demandOf(problem, "down"))}`],
    ["Survivability", percent(survivability)],
  ];
}

/** Warns that a plan's survivability leaves out the problem's down demand, if it has one. */
export function uncarriedDown(problem: Problem): Row[] {
  const downBps = demandOf(problem, "down");
  return downBps > 0 ? [["Not counted", `${mbps(downBps)} down, which takes a schedule: solve --schedule`]] : [];
}
