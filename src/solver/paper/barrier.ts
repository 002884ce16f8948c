// A barrier method for P1 and P2. It works on the dual, where a Newton step is linear in the number of elements.
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import { Dual } from "./dual.ts";
import { dot, type Subproblem, valueAt } from "./subproblem.ts";

const BARRIER_STEP = 10;
const STAGES = 6;
/** Where a solve starts that has a similar path to follow. */
const WARM_STAGE = 2;

/** The duality gap at which a subproblem counts as solved. */
export const GAP_NATS = BARRIER_STEP ** -STAGES;

const MAX_NEWTON_STEPS = 200;
const MAX_HALVINGS = 40;

/** The dual's minimum at each weight of the barrier, down to the smallest. */
export type Path = readonly Float64Array[];

export interface Optimum {
  readonly x: Float64Array;
  readonly value: number;
  /** ‖g‖. With one ball, it is how fast the value would grow with the ball's radius. */
  readonly pull: number;
  readonly path: Path;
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

/** The best guess at the next centre: the last one, a straight line through the last two, or a similar problem's. */
function predict(dual: Dual, path: Path, similar: Float64Array | undefined, mu: number): Float64Array {
  const [newer, older] = path.toReversed();
  const extended = older && newer?.map((part, index) => part + (part - older[index]!) / BARRIER_STEP);
  const guesses = [newer, extended, similar].filter((guess) => guess !== undefined);
  const values = guesses.map((guess) => dual.value(guess, mu));
  return guesses[values.indexOf(Math.min(...values))] ?? dual.start();
}

/** Needs at least one term, and weights in (0, 1]. The path of a `similar` problem saves steps, and changes nothing else. */
export function maximize(problem: Subproblem, similar: Path = []): Optimum {
  const dual = new Dual(problem);
  // On the central path the duality gap is at most μ for each constraint.
  const constraints = problem.unknowns / problem.ballSize + 2 * problem.terms.length;
  const muAt = (stage: number): number => BARRIER_STEP ** -stage / constraints;
  const path: Float64Array[] = [];
  for (let stage = similar.length > 0 ? WARM_STAGE : 0; stage <= STAGES; stage++) {
    const mu = muAt(stage);
    const start = predict(dual, path, similar.at(stage - STAGES - 1), mu);
    path.push(centre(dual, start, mu, stage < STAGES ? mu : 1e-4 * mu));
  }
  const x = dual.primal(path.at(-1)!, muAt(STAGES));
  const pull = dual.pull(path.at(-1)!);
  return { x, value: valueAt(problem, x), pull: Math.sqrt(dot(pull, pull)), path };
}
