// The estimate's own errors assume that the model holds. These look for measurements that no channel could give.
import { sum } from "../../../model/plan.ts";
import type { ComplexArray } from "../../../radio/complex-array.ts";
import { meanEnergy, plus, type Shape } from "./algebra.ts";
import { factor, productOf } from "./denoise.ts";
import type { Separated } from "./patterns.ts";

/** A real channel varies about as much in phase as in size. Below this ratio of the two, one was not measured. */
const MIN_BALANCE = 0.02;
/** A fit of rank one leaves less than the noise. This leaves room for a noise level that is itself uncertain. */
const MAX_RESIDUAL_OVER_NOISE = 1.5;
/** Of the reflected paths' energy. */
const MAX_UNEXPLAINED_SHARE = 0.1;
/** What printing a normalized gain with five digits leaves. */
const SAME_SIZE = 1e-4;

/** Under a weak direct path the phase turns so far that `split` takes some of that for size, so this looks at sizes alone. */
function keepsItsSize(measured: readonly ComplexArray[]): boolean {
  const first = measured[0]!;
  const sizeOf = ({ re, im }: ComplexArray, at: number): number => Math.hypot(re[at]!, im[at]!);
  return measured.every((gains) =>
    gains.re.every((_, at) => Math.abs(sizeOf(gains, at) - sizeOf(first, at)) <= SAME_SIZE * sizeOf(first, at)),
  );
}

/** The energy of the changes along each entry of `mean`, which alter its size, and across it, which alter its phase. */
function split(changes: readonly ComplexArray[], mean: ComplexArray): { inSize: number; inPhase: number } {
  let inSize = 0;
  let inPhase = 0;
  for (const [at, meanRe] of mean.re.entries()) {
    const angleRad = Math.atan2(mean.im[at]!, meanRe);
    const cos = Math.cos(angleRad);
    const sin = Math.sin(angleRad);
    inSize += sum(changes.map(({ re, im }) => (re[at]! * cos + im[at]! * sin) ** 2));
    inPhase += sum(changes.map(({ re, im }) => (im[at]! * cos - re[at]! * sin) ** 2));
  }
  return { inSize, inPhase };
}

export function misfitOf(
  measured: readonly ComplexArray[],
  { midway, swings, idle }: Separated,
  shape: Shape,
): string | undefined {
  const { inSize, inPhase } = split([...swings, ...idle], midway);
  if (inPhase < MIN_BALANCE * inSize) {
    return "they change in size and not in phase, as magnitudes do. Print complex gains, or use --power-only";
  }
  if (inSize < MIN_BALANCE * inPhase || keepsItsSize(measured))
    return "they change in phase and not in size. Print gains that are not normalized";

  const noise = meanEnergy(idle);
  const residual = meanEnergy(swings.map((swing) => plus(swing, [-1, 0], productOf(factor(swing, shape)))));
  const unexplained = residual - noise > MAX_UNEXPLAINED_SHARE * (meanEnergy(swings) - noise);
  if (residual > MAX_RESIDUAL_OVER_NOISE * noise && unexplained) {
    return "an element does not act as one path in and one path out. Check that the axes are L × Nr × Nt, and that each node's antennas keep their relative phases";
  }
  return undefined;
}
