// From traffic volumes to load.

import { sum } from "../../model/plan.ts";
import { InputError } from "../../support/errors.ts";
import type { Measurement, Report } from "./indication.ts";
import type { Offer } from "./offer.ts";

/** Negative, or not finite. */
export function isAbsurd(value: number | null): boolean {
  return value !== null && !(value >= 0 && value < Infinity);
}

/** The mean over the periods that have a reliable value, if any has. */
export function rateOf({ values }: Measurement, { incomplete }: Report, granularityMs: number): number | undefined {
  const kbits = values.filter((value, period): value is number => value !== null && !incomplete[period]);
  return kbits.length === 0 ? undefined : (1e6 * sum(kbits)) / (kbits.length * granularityMs);
}

/**
 * The busier direction, summed over the UEs where the node reports by UE. What a report leaves out is taken from the
 * subscription. Throws an `InputError` for one that says nothing usable.
 */
export function loadOf(reports: readonly Report[], { volumes }: Offer, periodMs: number): number {
  const directions = volumes.map((volume, place) => {
    const isIt = ({ name, id }: Measurement, column: number): boolean =>
      name !== undefined ? name === volume.name : id !== undefined ? id === volume.id : column === place;
    return reports.flatMap((report) => {
      const columns = report.measurements.filter(isIt);
      const absurd = columns.flatMap(({ values }) => values).find(isAbsurd);
      if (absurd !== undefined) throw new InputError(`${volume.name} is ${absurd}`);
      const rates = columns.flatMap((column) => rateOf(column, report, report.granularityMs ?? periodMs) ?? []);
      // Labels may overlap, as a slice and a 5QI do, so their columns cannot be added.
      return rates.length === 0 ? [] : [rates.reduce((a, b) => Math.max(a, b))];
    });
  });
  // Without the downlink, the uplink alone would make a busy cell look idle.
  if (directions[0]!.length === 0) throw new InputError(`the report has no complete value of ${volumes[0]!.name}`);
  return Math.max(...directions.map(sum));
}
