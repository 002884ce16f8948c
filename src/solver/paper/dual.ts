// The Lagrange dual of a subproblem, with a logarithmic barrier of weight μ on each primal constraint. It has one
// multiplier for each signal (ν) and each leak (u), however many elements the RIS has:
//
//   D = Σ terms [ψ(ν) − μ log ν + Σ u² / 4ν] + Σ multiplier × offset + Σ balls h(‖g‖),   g = Σ multiplier × slope
//   ψ(ν) = max over s of [weight × log s − νs + μ log(e^cap − s)]
//   h(‖g‖) = max over x of [g · x + μ log(1 − ‖x‖²)] = ρ − μ log(μ + ρ) + constant,      ρ = √(μ² + ‖g‖²)
import { Matrix } from "ml-matrix";
import { type Affine, dot, type Subproblem, type Term } from "./subproblem.ts";

/** No checked problem's rate comes near this, so it stands in for an infinite spare. */
const MAX_CAP_NATS = 50;

/** ψ, and the s that attains it: ψ′ = −s. */
function capped({ weight, capNats }: Term, nu: number, mu: number): { value: number; level: number; bend: number } {
  const ceiling = Math.exp(Math.min(capNats, MAX_CAP_NATS));
  const cost = nu * ceiling;
  const root = Math.sqrt((weight - cost) ** 2 + mu * (mu + 2 * (weight + cost)));
  const share = (2 * weight) / (weight + cost + mu + root);
  const level = share * ceiling;
  return {
    value: weight * Math.log(level) - nu * level + mu * Math.log1p(-share),
    level,
    bend: level ** 2 / (weight + mu * (share / (1 - share)) ** 2),
  };
}

/** The products of every pair of rows, two by two so that each load is used twice. Most of a solve is spent here. */
function gram(rows: readonly Float64Array[]): Matrix {
  const result = new Matrix(rows.length, rows.length);
  const put = (row: number, column: number, value: number): Matrix =>
    result.set(row, column, value).set(column, row, value);
  for (let top = 0; top < rows.length; top += 2) {
    for (let left = 0; left <= top; left += 2) {
      const bottom = Math.min(top + 1, rows.length - 1);
      const right = Math.min(left + 1, rows.length - 1);
      const a = rows[top]!;
      const b = rows[bottom]!;
      const c = rows[left]!;
      const d = rows[right]!;
      let ac = 0;
      let ad = 0;
      let bc = 0;
      let bd = 0;
      for (let index = 0; index < a.length; index++) {
        ac += a[index]! * c[index]!;
        ad += a[index]! * d[index]!;
        bc += b[index]! * c[index]!;
        bd += b[index]! * d[index]!;
      }
      put(top, left, ac);
      put(top, right, ad);
      put(bottom, left, bc);
      put(bottom, right, bd);
    }
  }
  return result;
}

/** Multipliers are listed term by term: ν, then a u for each leak. */
export class Dual {
  readonly #problem: Subproblem;
  readonly #rows: readonly Affine[];
  /** Each term, with the place of its ν. */
  readonly #terms: readonly (readonly [Term, number])[];
  readonly #scaledSlopes: readonly Float64Array[];

  constructor(problem: Subproblem) {
    this.#problem = problem;
    this.#rows = problem.terms.flatMap(({ signal, leaks }) => [signal, ...leaks]);
    this.#terms = problem.terms.map((term) => [term, this.#rows.indexOf(term.signal)]);
    this.#scaledSlopes = this.#rows.map(() => new Float64Array(problem.unknowns));
  }

  /** Each ν as if its helper had the best signal that it could, and no leak. */
  start(): Float64Array {
    const multipliers = new Float64Array(this.#rows.length);
    for (const [{ weight, signal }, place] of this.#terms) {
      const reach = this.#norms(signal.slope).reduce((sum, norm) => sum + norm, 0);
      multipliers[place] = weight / (1 + Math.abs(signal.offset) + reach);
    }
    return multipliers;
  }

  /** g */
  pull(multipliers: Float64Array): Float64Array {
    const pull = new Float64Array(this.#problem.unknowns);
    for (const [row, { slope }] of this.#rows.entries()) {
      const multiplier = multipliers[row]!;
      for (let index = 0; index < pull.length; index++) pull[index]! += multiplier * slope[index]!;
    }
    return pull;
  }

  /** The unknowns that these multipliers stand for. They lie inside their balls, whatever the multipliers. */
  primal(multipliers: Float64Array, mu: number): Float64Array {
    const pull = this.pull(multipliers);
    const divisors = this.#norms(pull).map((norm) => mu + Math.sqrt(mu * mu + norm * norm));
    return pull.map((part, index) => part / divisors[Math.floor(index / this.#problem.ballSize)]!);
  }

  /** D, or infinity outside its domain. */
  value(multipliers: Float64Array, mu: number): number {
    let sum = this.#rows.reduce((total, { offset }, row) => total + offset * multipliers[row]!, 0);
    for (const [term, place] of this.#terms) {
      const nu = multipliers[place]!;
      if (!(nu > 0)) return Number.POSITIVE_INFINITY;
      const leaks = multipliers.subarray(place + 1, place + 1 + term.leaks.length);
      sum += capped(term, nu, mu).value - mu * Math.log(nu) + dot(leaks, leaks) / (4 * nu);
    }
    for (const norm of this.#norms(this.pull(multipliers))) {
      const rho = Math.sqrt(mu * mu + norm * norm);
      sum += rho - mu * Math.log(mu + rho);
    }
    return sum;
  }

  gradient(multipliers: Float64Array, mu: number): Float64Array {
    const x = this.primal(multipliers, mu);
    const gradient = Float64Array.from(this.#rows, ({ offset, slope }) => offset + dot(slope, x));
    for (const [term, place] of this.#terms) {
      const nu = multipliers[place]!;
      gradient[place]! -= capped(term, nu, mu).level + mu / nu;
      for (let row = place + 1; row <= place + term.leaks.length; row++) {
        const ratio = multipliers[row]! / (2 * nu);
        gradient[row]! += ratio;
        gradient[place]! -= ratio ** 2;
      }
    }
    return gradient;
  }

  hessian(multipliers: Float64Array, mu: number): Matrix {
    this.#scaleSlopes(this.pull(multipliers), mu);
    const hessian = gram(this.#scaledSlopes);
    const add = (row: number, column: number, value: number): Matrix =>
      hessian.set(row, column, hessian.get(row, column) + value);
    for (const [term, place] of this.#terms) {
      const nu = multipliers[place]!;
      add(place, place, capped(term, nu, mu).bend + mu / nu ** 2);
      for (let row = place + 1; row <= place + term.leaks.length; row++) {
        const ratio = multipliers[row]! / nu;
        add(row, row, 1 / (2 * nu));
        add(row, place, -ratio / (2 * nu));
        add(place, row, -ratio / (2 * nu));
        add(place, place, ratio ** 2 / (2 * nu));
      }
    }
    return hessian;
  }

  /** Multiplies each slope by the square root of h's Hessian: 1 / (μ + ρ) across g, and μ / ρ times that along it. */
  #scaleSlopes(pull: Float64Array, mu: number): void {
    const { ballSize } = this.#problem;
    const rhos = this.#norms(pull).map((norm) => Math.sqrt(mu * mu + norm * norm));
    const across = rhos.map((rho) => 1 / Math.sqrt(mu + rho));
    // (1 − √(μ/ρ)) / ‖g‖², in a form that stays finite at g = 0.
    const along = rhos.map((rho) => 1 / ((mu + rho) * (rho + Math.sqrt(mu * rho))));
    for (const [row, { slope }] of this.#rows.entries()) {
      const scaled = this.#scaledSlopes[row]!;
      for (let ball = 0, start = 0; ball < rhos.length; ball++, start += ballSize) {
        let overlap = 0;
        for (let index = start; index < start + ballSize; index++) overlap += slope[index]! * pull[index]!;
        overlap *= along[ball]!;
        for (let index = start; index < start + ballSize; index++) {
          scaled[index] = across[ball]! * (slope[index]! - overlap * pull[index]!);
        }
      }
    }
  }

  /** The vector's length in each ball. */
  #norms(vector: Float64Array): Float64Array {
    const { ballSize } = this.#problem;
    const norms = new Float64Array(vector.length / ballSize);
    for (let ball = 0; ball < norms.length; ball++) {
      let sum = 0;
      for (let index = ball * ballSize; index < (ball + 1) * ballSize; index++) sum += vector[index]! ** 2;
      norms[ball] = Math.sqrt(sum);
    }
    return norms;
  }
}
