// One problem's channels, and the passes over them.
import { abs2, add, addScaled, Complexes, clear, complex, conj, mul, scale } from "./complex";
import { Eigensolver } from "./hermitian";
import { addDot, addTwoDots, allocate, BLOCK, combine, correlate, multiply, Row } from "./rows";
import { Surface } from "./surface";

/** How far above a norm its measure may lie, where the bound rests on it. */
export const NORM_TOLERANCE: f64 = 1e-7;

export class Channels {
  neighbours: i32;
  rx: i32;
  tx: i32;
  /** The size of one row. Zero without a RIS. */
  rowBytes: i32;
  /** H: neighbours × rx × tx. */
  direct: Complexes;
  /** G: neighbours × rx rows. */
  risToCell: Row;
  /** G̃, transposed: tx rows. */
  cellToRis: Row;
  /** H + GΦG̃, laid out as `direct`. A neighbour's is as old as its last `reflectTo`. */
  effective: Complexes;
  surface: Surface;
  eigen: Eigensolver;

  /** ΦG̃, transposed. */
  private reflectedFeed: Row;
  /** Laid out as `direct`: a schedule's objective changes by Re Σ gradient · d effective. */
  private gradient: Complexes;
  private received: Row;
  private sent: Row;
  /** The precoder that sends the RIS the most power, and each neighbour's conjugate combiner that hears it best. */
  private feed: Complexes;
  private pickups: Complexes;
  private scratch: Complexes;

  constructor(neighbours: i32, rx: i32, tx: i32, elements: i32) {
    const rowBytes = ((elements + 3) / 4) * BLOCK;
    this.neighbours = neighbours;
    this.rx = rx;
    this.tx = tx;
    this.rowBytes = rowBytes;
    this.direct = new StaticArray<v128>(neighbours * rx * tx);
    this.risToCell = allocate(neighbours * rx * rowBytes);
    this.cellToRis = allocate(tx * rowBytes);
    this.effective = new StaticArray<v128>(neighbours * rx * tx);
    this.surface = new Surface(rowBytes);
    this.eigen = new Eigensolver(max(rx, tx));
    this.reflectedFeed = allocate(tx * rowBytes);
    this.gradient = new StaticArray<v128>(neighbours * rx * tx);
    this.received = allocate(rowBytes);
    this.sent = allocate(rowBytes);
    this.feed = new StaticArray<v128>(tx);
    this.pickups = new StaticArray<v128>(neighbours * rx);
    this.scratch = new StaticArray<v128>(rx);
  }

  /** Forms ΦG̃ from the surface's reflection, for `reflectTo`. */
  applyReflection(): void {
    const bytes = this.rowBytes;
    for (let t = 0; t < this.tx; t++) {
      multiply(this.reflectedFeed + t * bytes, this.cellToRis + t * bytes, this.surface.reflection, bytes, false);
    }
  }

  /** Equation 2. */
  reflectTo(cell: i32): void {
    const bytes = this.rowBytes;
    const tx = this.tx;
    for (let row = cell * this.rx; row < (cell + 1) * this.rx; row++) {
      const path = this.risToCell + row * bytes;
      for (let t = 0; t < tx; t++) this.effective[row * tx + t] = this.direct[row * tx + t];
      for (let t = 0; t + 1 < tx; t += 2)
        addTwoDots(this.effective, row * tx + t, path, this.reflectedFeed + t * bytes, bytes);
      if (tx % 2 === 1) addDot(this.effective, row * tx + tx - 1, path, this.reflectedFeed + (tx - 1) * bytes, bytes);
    }
  }

  /** Adds to the surface's field the derivative of leftᵀ · (H + GΦG̃) · right by each φ. */
  addField(cell: i32, left: Complexes, leftStart: i32, right: Complexes, rightStart: i32): void {
    const bytes = this.rowBytes;
    combine(this.received, this.risToCell + cell * this.rx * bytes, left, leftStart, this.rx, bytes);
    combine(this.sent, this.cellToRis, right, rightStart, this.tx, bytes);
    multiply(this.surface.field, this.received, this.sent, bytes, true);
  }

  clearGradient(): void {
    clear(this.gradient, this.gradient.length);
  }

  /** Adds left · rightᵀ to the gradient by a neighbour's effective channel. */
  addToGradient(cell: i32, left: Complexes, leftStart: i32, right: Complexes): void {
    for (let r = 0; r < this.rx; r++) {
      addScaled(this.gradient, (cell * this.rx + r) * this.tx, left[leftStart + r], right, 0, this.tx);
    }
  }

  /** Adds to the surface's field what that gradient makes of a change in each φ. */
  addGradientField(cell: i32): void {
    const bytes = this.rowBytes;
    for (let row = cell * this.rx; row < (cell + 1) * this.rx; row++) {
      combine(this.sent, this.cellToRis, this.gradient, row * this.tx, this.tx, bytes);
      multiply(this.surface.field, this.risToCell + row * bytes, this.sent, bytes, true);
    }
  }

  /** Adds the field of the strongest way through the RIS to a neighbour, in step with the direct path. */
  addBeam(cell: i32, size: f64): void {
    const first = cell * this.rx;
    let direct = complex(1e-30, 0);
    for (let row = first; row < first + this.rx; row++) {
      for (let t = 0; t < this.tx; t++) {
        direct = add(direct, mul(this.pickups[row], mul(this.direct[row * this.tx + t], this.feed[t])));
      }
    }
    const factor = scale(conj(direct), size / sqrt(abs2(direct)));
    for (let r = 0; r < this.rx; r++) this.scratch[r] = mul(factor, this.pickups[first + r]);
    this.addField(cell, this.scratch, 0, this.feed, 0);
  }

  /** ‖G̃‖, from above. Call it before `addBeam`. */
  measureFeed(): f64 {
    return this.measureRows(this.cellToRis, this.tx, this.feed, 0);
  }

  /** A neighbour's ‖G‖, from above. Call it before `addBeam`. */
  measurePickup(cell: i32): f64 {
    return this.measureRows(this.risToCell + cell * this.rx * this.rowBytes, this.rx, this.pickups, cell * this.rx);
  }

  /** The norm of a neighbour's part of `matrices`, from above. Leaves the strongest precoder in `eigen.vector`. */
  measure(matrices: Complexes, cell: i32, tolerance: f64): f64 {
    const tx = this.tx;
    const gram = this.eigen.matrix;
    for (let i = 0; i < tx; i++) {
      for (let j = 0; j <= i; j++) {
        let entry = complex(0, 0);
        for (let row = cell * this.rx; row < (cell + 1) * this.rx; row++) {
          entry = add(entry, mul(conj(matrices[row * tx + i]), matrices[row * tx + j]));
        }
        gram[i * tx + j] = entry;
        gram[j * tx + i] = conj(entry);
      }
    }
    return sqrt(this.eigen.solve(tx, tolerance));
  }

  private measureRows(rows: Row, count: i32, strongest: Complexes, start: i32): f64 {
    const bytes = this.rowBytes;
    const gram = this.eigen.matrix;
    for (let i = 0; i < count; i++) {
      for (let j = 0; j <= i; j++) {
        const entry = correlate(rows + i * bytes, rows + j * bytes, bytes);
        gram[i * count + j] = entry;
        gram[j * count + i] = conj(entry);
      }
    }
    const norm = sqrt(this.eigen.solve(count, NORM_TOLERANCE));
    for (let i = 0; i < count; i++) strongest[start + i] = conj(this.eigen.vector[i]);
    return norm;
  }
}
