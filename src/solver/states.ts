// The geometry of a table of states.
import { type Complex, polar } from "../model/complex.ts";

/** The curve centre + a·cos θ + b·sin θ. `a` is the longer axis, and `b` lies a quarter turn on from it. */
type Ellipse = readonly [centre: Complex, a: Complex, b: Complex];

const UNIT_CIRCLE: Ellipse = [
  [0, 0],
  [1, 0],
  [0, 1],
];

/** Two states span only a line, at whose ends an element would stick. This much width lets a beam's phase turn. */
const MIN_WIDTH = 0.15;

const DIRECTIONS = Array.from({ length: 64 }, (_, k) => polar(1, (2 * Math.PI * (k + 0.5)) / 64));

/** The state with the largest x·re + y·im. */
export function furthestState(states: readonly Complex[], x: number, y: number): number {
  let best = 0;
  let reach = Number.NEGATIVE_INFINITY;
  for (let index = 0; index < states.length; index++) {
    const along = x * states[index]![0] + y * states[index]![1];
    if (along > reach) {
      best = index;
      reach = along;
    }
  }
  return best;
}

export function nearestState(states: readonly Complex[], re: number, im: number): number {
  let best = 0;
  let least = Number.POSITIVE_INFINITY;
  for (let index = 0; index < states.length; index++) {
    const distance = (re - states[index]![0]) ** 2 + (im - states[index]![1]) ** 2;
    if (distance < least) {
      best = index;
      least = distance;
    }
  }
  return best;
}

function mean(value: (direction: Complex, index: number) => number): number {
  return DIRECTIONS.reduce((sum, direction, index) => sum + value(direction, index), 0) / DIRECTIONS.length;
}

/**
 * A smooth stand-in for the states: the ellipse with the centre, the shape and the mean reach of their convex hull,
 * so that a beam is as strong on it as it will be once rounded.
 */
export function fitEllipse(states: readonly Complex[] | undefined): Ellipse {
  if (!states) return UNIT_CIRCLE;
  const corners = DIRECTIONS.map(([x, y]) => states[furthestState(states, x, y)]!);
  const centre: Complex = [mean((_, k) => corners[k]![0]), mean((_, k) => corners[k]![1])];
  const xs = corners.map(([x]) => x - centre[0]);
  const ys = corners.map(([, y]) => y - centre[1]);

  const spread = mean((_, k) => xs[k]! ** 2 + ys[k]! ** 2);
  const stretch: Complex = [mean((_, k) => xs[k]! ** 2 - ys[k]! ** 2), mean((_, k) => 2 * xs[k]! * ys[k]!)];
  const long = Math.sqrt(spread + Math.hypot(...stretch));
  const short = Math.max(MIN_WIDTH * long, Math.sqrt(Math.max(0, spread - Math.hypot(...stretch))));
  const tiltRad = Math.atan2(stretch[1], stretch[0]) / 2;
  const reach = mean(([x, y], k) => x * xs[k]! + y * ys[k]!);
  const size = long > 0 ? reach / mean(([x, y]) => Math.hypot(long * x, short * y)) : 0;
  return [centre, polar(size * long, tiltRad), polar(size * short, tiltRad + Math.PI / 2)];
}
