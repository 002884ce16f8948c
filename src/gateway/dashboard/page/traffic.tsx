// What a cell has on the air: delivered against granted in each direction, and the slots of its frame.
import type { JSX } from "preact";
import { DIRECTIONS, type Direction } from "../../../model/direction.ts";
import type { Rates, Sample, Trend } from "../update.ts";
import type { AirView, Traffic } from "../view.ts";
import { megabits, megabitsBothWays, ratesOf, share } from "../words.ts";
import { timeOfDay } from "./dates.ts";

const NAMES: Readonly<Record<Direction, string>> = { up: "↑ Up", down: "↓ Down" };

/** A stretch of time with steady rates. `from` and `to` are percentages of the chart's width. */
interface Step {
  readonly from: number;
  readonly to: number;
  readonly rates: Rates;
}

/** The time in which no coordinator reported has no step, and so stays blank. */
function stepsOf(samples: readonly Sample[], direction: Direction, endMs: number): Step[] {
  const startMs = samples[0]!.atMs;
  const x = (atMs: number): number => (100 * (atMs - startMs)) / (endMs - startMs);
  return samples.flatMap(({ atMs, rates }, index) =>
    rates ? { from: x(atMs), to: x(samples[index + 1]?.atMs ?? endMs), rates: rates[direction] } : [],
  );
}

function Chart({ steps, label }: { steps: readonly Step[]; label: string }): JSX.Element {
  const topBps = Math.max(1, ...steps.flatMap(({ rates }) => rates.map((rate) => rate ?? 0)));
  const y = (rateBps: number): number => 100 - (100 * rateBps) / topBps;
  const line = (series: 0 | 1): string =>
    steps
      .map(
        ({ from, to, rates }, index) => `${steps[index - 1]?.to === from ? "L" : "M"}${from},${y(rates[series])}H${to}`,
      )
      .join("");
  const column = ({ from, to }: Step, top: number): string => `M${from},100V${top}H${to}V100Z`;
  const delivered = steps.map((step) => (step.rates[2] === null ? "" : column(step, y(step.rates[2])))).join("");
  const unverified = steps.map((step) => (step.rates[2] === null ? column(step, 0) : "")).join("");
  return (
    <div class="chart">
      <span>{megabits(topBps)}</span>
      <svg viewBox="0 0 100 100" preserveAspectRatio="none" role="img" aria-label={label}>
        <path class="backdrop" d={`M0,0H100V100H0Z${unverified}`} />
        <path class="delivered" d={delivered} />
        <path class="demand" d={line(0)} />
        <path class="granted" d={line(1)} />
      </svg>
    </div>
  );
}

function ratesText([demand, granted, delivered]: Rates): string {
  const measured = delivered === null ? "unverified" : `${megabits(delivered)} delivered`;
  return `${megabits(granted)} of ${megabits(demand)} Mbit/s granted, ${measured}`;
}

interface Props {
  readonly traffic: Traffic;
  readonly trend: Trend | undefined;
  /** Up to when the trend's last sample holds. Absent for a trend that has ended. */
  readonly untilMs?: number;
}

export function TrafficFigures({ traffic, trend, untilMs = 0 }: Props): JSX.Element {
  const { survivability, delivered_survivability: delivered, helpers } = traffic;
  const rates = ratesOf(traffic);
  const samples = trend?.samples ?? [];
  const endMs = Math.max(untilMs, (samples.at(-1)?.atMs ?? 0) + 1);
  const isUsed = (direction: Direction): boolean =>
    direction === "up" || [rates, ...samples.map((sample) => sample.rates)].some((each) => each?.down.some(Boolean));
  return (
    <>
      <p class="shares">
        <span>
          <b>{share(survivability)}</b> granted
        </span>{" "}
        <span class={delivered === null ? "warn" : ""}>
          <b>{delivered === null ? "unverified" : share(delivered)}</b>
          {delivered === null ? ": nothing measures what arrives" : " delivered"}
        </span>
      </p>
      {DIRECTIONS.filter(isUsed).map((direction) => (
        <figure key={direction} class={direction}>
          <figcaption>
            <b>{NAMES[direction]}</b> {ratesText(rates[direction])}
          </figcaption>
          {trend && (
            <Chart steps={stepsOf(samples, direction, endMs)} label={`Traffic ${direction} over time, in Mbit/s`} />
          )}
        </figure>
      ))}
      {trend && (
        <>
          <p class="axis">
            <span>{timeOfDay(samples[0]!.atMs)}</span>
            <span>{timeOfDay(endMs)}</span>
          </p>
          <ul class="key" aria-label="Key to the charts">
            {["demand", "granted", "delivered", "unverified"].map((series) => (
              <li key={series} class={series}>
                {series}
              </li>
            ))}
          </ul>
        </>
      )}
      <ul class="helpers" aria-label="Granted through each helper">
        {helpers.map(({ cell, rate_bps, down_bps }) => (
          <li key={cell}>
            {cell}: <b>{megabitsBothWays(rate_bps, down_bps)}</b> Mbit/s
          </li>
        ))}
      </ul>
    </>
  );
}

/** A line breaks between two names, and not at the hyphen within one. */
function Names({ cells }: { cells: readonly string[] }): JSX.Element {
  const names = cells.map((cell) => (
    <span key={cell} class="unbroken">
      {cell}
    </span>
  ));
  return <>{names.flatMap((name, index) => (index === 0 ? [name] : [", ", name]))}</>;
}

/** One frame, as it is on the air: the up slots from its start, and the down slots against its end. */
export function Slots({ slots }: Pick<AirView, "slots">): JSX.Element | null {
  const used = DIRECTIONS.flatMap((way) => slots.filter((slot) => slot.direction === way && slot.share > 0));
  if (used.length === 0) return null;
  const percent = (ratio: number): string => `${Math.max(1, Math.round(100 * ratio))}%`;
  return (
    <figure class="slots">
      <div aria-hidden="true">
        {used.map((slot, index) => (
          <span key={index} class={slot.direction} style={{ width: `${100 * slot.share}%` }}>
            {index + 1}
          </span>
        ))}
      </div>
      <ol aria-label="Slots">
        {used.map((slot, index) => (
          <li key={index}>
            {NAMES[slot.direction]} {percent(slot.share)} of the air time, {slot.direction === "up" ? "to" : "from"}{" "}
            <Names cells={slot.helpers} />
          </li>
        ))}
      </ol>
    </figure>
  );
}
