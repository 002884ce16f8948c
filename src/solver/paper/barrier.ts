// A barrier method for P1 and P2. It works on the dual, where a Newton step is linear in the number of elements.
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { Dual } from "./dual.ts";
import { dot, type Subproblem, valueAt } from "./subproblem.ts";

const BARRIER_STEP = 10;
const STAGES = 6;

/** The duality gap at which a subproblem counts as solved. */
export const GAP_NATS = BARRIER_STEP ** -STAGES;

const MAX_NEWTON_STEPS = 200;
const MAX_HALVINGS = 40;

export interface Optimum {
  readonly x: Float64Array;
  readonly value: number;
  /** ‖g‖. With one ball, it is how fast the value would grow with the ball's radius. */
  readonly pull: number;
}

/** Damped Newton steps, until the squared Newton decrement is below `tolerance` or rounding stops all progress. */
function centre(dual: Dual, start: Float64Array, mu: number, tolerance: number): Float64Array {
  let point = start;
  let value = dual.value(point, mu);
  for (let round = 0; round < MAX_NEWTON_STEPS; round++) {
    const gradient = dual.gradient(point, mu);
    const factors = new CholeskyDecomposition(dual.hessian(point, mu));
    if (!factors.isPositiveDefinite()) break;
    const step = Float64Array.from(factors.solve(Matrix.columnVector(gradient)).getColumn(0));
    const decrement = dot(gradient, step);
    const next = backtrack(dual, point, step, mu, value, decrement);
    if (!next) break;
    ({ point, value } = next);
    if (decrement < tolerance) break;
  }
  return point;
}

function backtrack(
  dual: Dual,
  from: Float64Array,
  step: Float64Array,
  mu: number,
  before: number,
  decrement: number,
): { point: Float64Array; value: number } | undefined {
  const rounding = 1e-14 * (1 + Math.abs(before));
  for (let halvings = 0, length = 1; halvings < MAX_HALVINGS; halvings++, length /= 2) {
    const point = from.map((part, index) => part - length * step[index]!);
    const value = dual.value(point, mu);
    if (value <= before - 0.1 * length * decrement + rounding) return { point, value };
  }
  return undefined;
}

/** The central path is nearly straight in μ, so its last two points foretell the next. */
function predict(dual: Dual, older: Float64Array, newer: Float64Array, mu: number): Float64Array {
  const guess = newer.map((part, index) => part + (part - older[index]!) / BARRIER_STEP);
  return dual.value(guess, mu) < dual.value(newer, mu) ? guess : newer;
}

/** Needs at least one term, and weights in (0, 1]. */
export function maximize(problem: Subproblem): Optimum {
  const dual = new Dual(problem);
  // On the central path the duality gap is at most μ for each constraint.
  const constraints = problem.unknowns / problem.ballSize + 2 * problem.terms.length;
  let mu = 1 / constraints;
  let multipliers = centre(dual, dual.start(), mu, mu);
  let older = multipliers;
  for (let stage = 1; stage <= STAGES; stage++) {
    mu /= BARRIER_STEP;
    const tolerance = stage < STAGES ? mu : 1e-4 * mu;
    [older, multipliers] = [multipliers, centre(dual, predict(dual, older, multipliers, mu), mu, tolerance)];
  }
  const x = dual.primal(multipliers, mu);
  const pull = dual.pull(multipliers);
  return { x, value: valueAt(problem, x), pull: Math.sqrt(dot(pull, pull)) };
}
