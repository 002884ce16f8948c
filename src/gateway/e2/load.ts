// From a report's volumes or throughputs to load.
import { sum } from "../../model/plan.ts";
import { InputError } from "../../support/errors.ts";
import type { CableLoad } from "../load-reports.ts";
import type { Measurement, Report } from "./indication.ts";
import type { Measure, OfferedMeasurement } from "./offer.ts";
import type { SubscriptionRequest } from "./request.ts";

type Asked = Pick<SubscriptionRequest, "offer" | "granularityMs">;

/** Whether a value is negative or not finite. */
export function isAbsurd(value: number | null): boolean {
  return value !== null && !(value >= 0 && value < Infinity);
}

/** In bit/s: the mean over the periods that have a reliable value, if any has. */
export function rateOf(
  { values }: Measurement,
  { incomplete }: Report,
  unit: Measure["unit"],
  granularityMs: number,
): number | undefined {
  const reliable = values.filter((value, period): value is number => value !== null && !incomplete[period]);
  if (reliable.length === 0) return undefined;
  const bits = (unit === "Mbit" ? 1e6 : 1e3) * sum(reliable);
  return unit === "kbit/s" ? bits / reliable.length : (1000 * bits) / (reliable.length * granularityMs);
}

/** A report names a measurement, or gives its id, or leaves it to be known by its place in the subscription. */
function columnsOf({ measurements }: Report, wanted: OfferedMeasurement, place: number): Measurement[] {
  return measurements.filter(({ name, id }, column) => {
    if (name !== undefined) return name === wanted.name;
    return id !== undefined ? id === wanted.id : column === place;
  });
}

/** Summed over the UEs, where the node reports by UE. Undefined if no report has a value. */
function directionBps(reports: readonly Report[], { offer, granularityMs }: Asked, place: number): number | undefined {
  const wanted = offer.measurements[place]!;
  const rates = reports.flatMap((report) => {
    const columns = columnsOf(report, wanted, place);
    const absurd = columns.flatMap(({ values }) => values).find(isAbsurd);
    if (absurd !== undefined) throw new InputError(`${wanted.name} is ${absurd}`);
    const byLabel = columns.flatMap(
      (column) => rateOf(column, report, offer.unit, report.granularityMs ?? granularityMs) ?? [],
    );
    // Labels may overlap, as a slice and a 5QI do, so their columns cannot be added.
    return byLabel.length === 0 ? [] : [byLabel.reduce((a, b) => Math.max(a, b))];
  });
  return rates.length === 0 ? undefined : sum(rates);
}

/** Throws an `InputError` for a report that says nothing usable. */
export function loadOf(reports: readonly Report[], asked: Asked): CableLoad {
  const { measurements } = asked.offer;
  const [firstBps, secondBps] = measurements.map((_, place) => directionBps(reports, asked, place));
  const first = measurements[0]!;
  // Without the downlink that was asked for, the uplink alone would make a busy cell look idle.
  if (firstBps === undefined) throw new InputError(`the report has no complete value of ${first.name}`);
  return first.direction === "down" ? { downBps: firstBps, upBps: secondBps } : { upBps: firstBps };
}
