import type { Pattern } from "../../model/pattern.ts";
import type { Channels } from "../../radio/problem.ts";
import type { Shape } from "./estimate/algebra.ts";

export interface Estimate {
  readonly channels: Channels;
  /** The RMS error of the channel under a pattern, over that channel's RMS. From 0 to 1. */
  readonly error: number;
  /** The same for the reflected paths alone. At 1, nothing of the RIS was seen. */
  readonly risError: number;
  /** How the measurements contradict the model, if they do, and what to do. The errors then mean little. */
  readonly misfit?: string;
  /** How well the estimate predicts patterns that it was not fitted to, where some were measured. */
  readonly heldOut?: {
    readonly patterns: number;
    /** RMS, with the readings' own noise in it. */
    readonly errorDb: number;
    /** Predicted less measured, under the best pattern for the strongest neighbour. */
    readonly beamErrorDb: number;
  };
}

/** One way to sound a surface: which patterns to show, what the measurement prints, and how to get channels from it. */
export interface Method<Measurement> {
  /** Tells its journals from those of another method or surface. */
  readonly name: string;
  readonly count: number;
  /** `measured` has at least those before `index`. The same measurements always lead to the same pattern. */
  patternAt(index: number, measured: readonly Measurement[]): Pattern;
  /** Throws an `InputError`, whose message goes on from "the measurement failed: ". */
  parse(printed: string, first: Measurement | undefined): Measurement;
  shapeOf(measurement: Measurement): Shape;
  estimate(measured: readonly Measurement[]): Estimate;
}
