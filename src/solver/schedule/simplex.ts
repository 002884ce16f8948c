// The simplex method on a dense tableau, for linear programs of a few dozen rows.

const TOLERANCE = 1e-11;
/** Dantzig's rule can cycle, so after this many pivots for each row Bland's takes over, which cannot. */
const GREEDY_PIVOTS = 4;

/** Maximize c·x subject to Ax ≤ b and x ≥ 0, where b ≥ 0 and the maximum is finite. Entries should be near 1 in size. */
export class LinearProgram {
  readonly #rows: number;
  readonly #columns: number;
  /** A with b as its last column, and −c as its last row. */
  readonly #tableau: number[];
  /** The variable of each row and of each column. Those from `columns` on are the rows' slacks. */
  readonly #basic: number[] = [];
  readonly #free: number[] = [];

  constructor(rows: number, columns: number) {
    this.#rows = rows;
    this.#columns = columns;
    this.#tableau = new Array<number>((rows + 1) * (columns + 1)).fill(0);
    for (let row = 0; row < rows; row++) this.#basic.push(columns + row);
    for (let column = 0; column < columns; column++) this.#free.push(column);
  }

  add(row: number, column: number, coefficient: number): void {
    this.#tableau[row * (this.#columns + 1) + column]! += coefficient;
  }

  addLimit(row: number, limit: number): void {
    this.add(row, this.#columns, limit);
  }

  addGain(column: number, gain: number): void {
    this.add(this.#rows, column, -gain);
  }

  /** Returns x. */
  maximize(): number[] {
    for (let pivots = 0; ; pivots++) {
      const column = this.#entering(pivots < GREEDY_PIVOTS * this.#rows);
      const row = column < 0 ? -1 : this.#leaving(column);
      // Rounding could keep even Bland's rule going, and every vertex on the way is feasible.
      if (row < 0 || pivots > 100 * this.#rows) break;
      this.#pivot(row, column);
    }
    const solution = new Array<number>(this.#columns).fill(0);
    for (const [row, variable] of this.#basic.entries()) {
      if (variable < this.#columns) solution[variable] = Math.max(0, this.#at(row, this.#columns));
    }
    return solution;
  }

  #at(row: number, column: number): number {
    return this.#tableau[row * (this.#columns + 1) + column]!;
  }

  #entering(greedy: boolean): number {
    let best = -1;
    for (let column = 0; column < this.#columns; column++) {
      const cost = this.#at(this.#rows, column);
      if (cost > -TOLERANCE) continue;
      if (best < 0 || (greedy ? cost < this.#at(this.#rows, best) : this.#free[column]! < this.#free[best]!))
        best = column;
    }
    return best;
  }

  #leaving(column: number): number {
    let best = -1;
    let least = Number.POSITIVE_INFINITY;
    for (let row = 0; row < this.#rows; row++) {
      const coefficient = this.#at(row, column);
      if (coefficient <= TOLERANCE) continue;
      const ratio = Math.max(0, this.#at(row, this.#columns)) / coefficient;
      if (ratio < least || (ratio === least && this.#basic[row]! < this.#basic[best]!)) {
        best = row;
        least = ratio;
      }
    }
    return best;
  }

  #pivot(pivotRow: number, pivotColumn: number): void {
    const tableau = this.#tableau;
    const width = this.#columns + 1;
    const source = pivotRow * width;
    const reciprocal = 1 / tableau[source + pivotColumn]!;
    tableau[source + pivotColumn] = 1;
    for (let column = 0; column < width; column++) tableau[source + column]! *= reciprocal;
    for (let target = 0; target < tableau.length; target += width) {
      const factor = tableau[target + pivotColumn]!;
      if (target === source || factor === 0) continue;
      tableau[target + pivotColumn] = 0;
      for (let column = 0; column < width; column++) tableau[target + column]! -= factor * tableau[source + column]!;
    }
    const entering = this.#free[pivotColumn]!;
    this.#free[pivotColumn] = this.#basic[pivotRow]!;
    this.#basic[pivotRow] = entering;
  }
}
