// The MMSE receiver of equations 3 and 4.
import { addScaled, Complexes, clear, complex, conj } from "./complex";
import { solveInPlace } from "./hermitian";

export class Receiver {
  noise: f64 = 1;
  private covariance: Complexes;

  constructor(maxAntennas: i32) {
    this.covariance = new StaticArray<v128>(maxAntennas * maxAntennas);
  }

  /** Writes the conjugate of R⁻¹h for signal k of the `count` in `heard`, where R is the noise plus all the others. */
  combine(target: Complexes, heard: Complexes, count: i32, k: i32, antennas: i32): void {
    const covariance = this.covariance;
    clear(covariance, antennas * antennas);
    for (let i = 0; i < antennas; i++) covariance[i * antennas + i] = complex(this.noise, 0);
    // This forms the conjugate of R, which is quicker, and is why the result is a conjugate too.
    for (let j = 0; j < count; j++) {
      if (j === k) continue;
      const start = j * antennas;
      for (let i = 0; i < antennas; i++)
        addScaled(covariance, i * antennas, conj(heard[start + i]), heard, start, i + 1);
    }
    for (let i = 0; i < antennas; i++) target[i] = conj(heard[k * antennas + i]);
    solveInPlace(covariance, target, antennas, this.noise);
  }
}
