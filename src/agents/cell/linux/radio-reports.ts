// What a radio says that it receives, from the JSON lines of the `--radio` command.
import { z } from "zod";
import type { Pilots } from "../../../bus/messages/telemetry.ts";
import type { Radio } from "../../../config/config.ts";
import { nameSchema, rateBps, share } from "../../../model/fields.ts";
import { LIMITS } from "../../../model/limits.ts";
import type { Direction, LivePlan } from "../../../model/plan.ts";
import { InputError } from "../../../support/errors.ts";
import { LruCache } from "../../../support/lru-cache.ts";
import { check } from "../../../support/schema-issue.ts";
import type { MeasuredStream } from "../equipment.ts";

/** A radio that says nothing for this long has stopped measuring. */
const VALID_MS = 2000;

const scheduleId = z.string().max(128).optional();

const linkLine = z
  .object({
    from: nameSchema,
    schedule: scheduleId,
    slot: z.int().min(0).max(255).optional(),
    sinr_db: z.number().min(-400).max(200).optional(),
    rate_bps: rateBps.optional(),
  })
  .refine(
    (line) => (line.sinr_db === undefined) !== (line.rate_bps === undefined),
    "needs sinr_db or rate_bps, and not both",
  );

const gain = z.number().min(-1e6).max(1e6);
const pilotsLine = z.object({
  pilots: z.record(z.string(), z.array(z.array(z.tuple([gain, gain])))),
  schedule: scheduleId,
  error: share.default(0),
});

type Heard<Line> = Line & { readonly schedule: string; readonly atMs: number };

/** Which streams of a schedule to look up, and who sends them. */
interface Streams {
  readonly plan: LivePlan;
  readonly direction: Direction;
  /** For up streams: the cut cell, and this helper. Down streams all come to this cell, each from its helper. */
  readonly between?: readonly [cutCell: string, helper: string];
}

export class RadioReports {
  readonly #links = new LruCache<string, Heard<z.infer<typeof linkLine>>>(4 * LIMITS.neighbours * LIMITS.slots);
  #pilots: Heard<z.infer<typeof pilotsLine>> | undefined;

  /**
   * A line that names no schedule is about the one that runs, which `scheduleWith` gives for a sender, or for the cell
   * itself. Throws an `InputError`.
   */
  hear(text: string, nowMs: number, radio: Radio, scheduleWith: (sender?: string) => string): void {
    const json = parse(text);
    if ("pilots" in json) {
      const line = check(pilotsLine, json);
      for (const [name, rows] of Object.entries(line.pilots)) checkMatrix(name, rows, radio);
      this.#pilots = { ...line, schedule: line.schedule ?? scheduleWith(), atMs: nowMs };
    } else {
      const line = check(linkLine, json);
      const schedule = line.schedule ?? scheduleWith(line.from);
      this.#links.set(`${line.from} ${line.slot}`, { ...line, schedule, atMs: nowMs });
    }
  }

  streams({ plan, direction, between }: Streams, nowMs: number, { bandwidthHz }: Radio): MeasuredStream[] {
    const measured: MeasuredStream[] = [];
    for (const [slot, { streams, ...about }] of plan.slots.entries()) {
      for (const { cell: helper } of about.direction === direction ? streams : []) {
        if (between && helper !== between[1]) continue;
        const sender = between?.[0] ?? helper;
        const candidates = [this.#links.peek(`${sender} ${slot}`), this.#links.peek(`${sender} undefined`)];
        const line = candidates.find((each) => isCurrent(each, plan.id, nowMs));
        if (line === undefined) continue;
        const supportedBps =
          line.rate_bps ?? (bandwidthHz / plan.band.count) * Math.log2(1 + 10 ** (line.sinr_db! / 10));
        measured.push({ slot, helper, supportedBps });
      }
    }
    return measured;
  }

  pilots(neighbours: readonly string[], schedule: string, nowMs: number): Pick<Pilots, "gains" | "error"> | undefined {
    const line = this.#pilots;
    if (!isCurrent(line, schedule, nowMs)) return undefined;
    if (!neighbours.every((name) => Object.hasOwn(line!.pilots, name))) return undefined;
    return { gains: neighbours.flatMap((name) => line!.pilots[name]!.flat(2)), error: line!.error };
  }
}

function isCurrent(line: Heard<object> | undefined, schedule: string, nowMs: number): boolean {
  return line?.schedule === schedule && nowMs - line.atMs <= VALID_MS;
}

function parse(text: string): object {
  try {
    const json: unknown = JSON.parse(text);
    if (typeof json === "object" && json !== null) return json;
  } catch {
    // The complaint below says more than the parser's.
  }
  // Python's json module writes these, as for the logarithm of no power.
  if (/[:,[]\s*(NaN|-?Infinity)\b/.test(text)) {
    throw new InputError('JSON has no NaN or Infinity. For no signal, give "rate_bps": 0');
  }
  throw new InputError('it is not a JSON object such as {"from": "cell-1", "sinr_db": 12.5}');
}

function checkMatrix(name: string, rows: readonly (readonly unknown[])[], { rxAntennas, antennas }: Radio): void {
  if (rows.length === rxAntennas && rows.every(({ length }) => length === antennas)) return;
  throw new InputError(`the pilots to ${name} must be ${rxAntennas} rows of ${antennas} [real, imaginary] pairs`);
}
