// Limited-memory BFGS with a backtracking line search (Nocedal and Wright, algorithms 7.4 and 3.1).

/** Returns the cost at `point`, and fills `gradient`. */
export type Cost = (point: Float64Array, gradient: Float64Array) => number;

interface Step {
  readonly moved: Float64Array;
  readonly gradientChange: Float64Array;
  /** moved · gradientChange */
  readonly curvature: number;
}

const REMEMBERED_STEPS = 8;
/** The share of the slope's promise that a step must keep. */
const ARMIJO = 1e-4;
const MAX_HALVINGS = 40;

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at]! * b[at]!;
  return sum;
}

/** a + factor·b */
function plus(a: Float64Array, factor: number, b: Float64Array): Float64Array {
  const sum = new Float64Array(a.length);
  for (let at = 0; at < a.length; at++) sum[at] = a[at]! + factor * b[at]!;
  return sum;
}

/** The gradient, times the inverse Hessian that the steps suggest. The newest step comes first. */
function newtonStep(gradient: Float64Array, steps: readonly Step[]): Float64Array {
  let direction = gradient;
  const weights: number[] = [];
  for (const { moved, gradientChange, curvature } of steps) {
    weights.push(dot(moved, direction) / curvature);
    direction = plus(direction, -weights.at(-1)!, gradientChange);
  }
  const [newest] = steps;
  const scale = newest
    ? newest.curvature / dot(newest.gradientChange, newest.gradientChange)
    : 1 / Math.sqrt(dot(gradient, gradient));
  direction = direction.map((value) => scale * value);
  for (const { moved, gradientChange, curvature } of steps.toReversed()) {
    direction = plus(direction, weights.pop()! - dot(gradientChange, direction) / curvature, moved);
  }
  return direction;
}

/** Descends from `start` until a step gains less than `tolerance`, or for `maxSteps`. */
export function minimize(cost: Cost, start: Float64Array, tolerance: number, maxSteps: number): Float64Array {
  const evaluate = (point: Float64Array): { point: Float64Array; gradient: Float64Array; value: number } => {
    const gradient = new Float64Array(point.length);
    return { point, gradient, value: cost(point, gradient) };
  };
  let here = evaluate(start);
  let steps: Step[] = [];
  for (let count = 0; count < maxSteps; count++) {
    const direction = newtonStep(here.gradient, steps);
    const slope = dot(direction, here.gradient);
    if (!(slope > 0)) break;
    let length = 1;
    let next = evaluate(plus(here.point, -length, direction));
    for (let halvings = 0; !(next.value <= here.value - ARMIJO * length * slope); halvings++) {
      if (halvings === MAX_HALVINGS) return here.point;
      length /= 2;
      next = evaluate(plus(here.point, -length, direction));
    }
    const moved = plus(next.point, -1, here.point);
    const gradientChange = plus(next.gradient, -1, here.gradient);
    const curvature = dot(moved, gradientChange);
    if (curvature > 0) steps = [{ moved, gradientChange, curvature }, ...steps].slice(0, REMEMBERED_STEPS);
    const gain = here.value - next.value;
    here = next;
    if (gain < tolerance && steps.length === REMEMBERED_STEPS) break;
  }
  return here.point;
}
