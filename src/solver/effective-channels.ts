// Keeps track of the surface that the kernel holds, so that each link's H + GΦG̃ is formed once for each surface.
import type { Complex } from "../model/complex.ts";
import type { Surface } from "./candidate.ts";
import { type Kernel, placeInRow } from "./kernel.ts";

export class EffectiveChannels {
  readonly #kernel: Kernel;
  readonly #states: readonly Complex[] | undefined;
  /** The links whose channel under the held surface the kernel has. */
  readonly #formed = new Set<number>();
  #held: Surface | undefined;

  constructor(kernel: Kernel, states: readonly Complex[] | undefined) {
    this.#kernel = kernel;
    this.#states = states;
  }

  /** Overwrites the angles of the kernel's point, unless the surface is held already. */
  hold(surface: Surface): void {
    if (surface === this.#held) return;
    const { run, point, reflection } = this.#kernel;
    if (surface instanceof Float32Array) {
      point.set(surface);
      run.turnToPoint();
    } else {
      for (let m = 0; m < surface.length; m++) {
        const state = this.#states![surface[m]!]!;
        reflection[placeInRow(m)] = state[0];
        reflection[placeInRow(m) + 4] = state[1];
      }
    }
    run.applyReflection();
    this.#held = surface;
    this.#formed.clear();
  }

  form(surface: Surface, link: number): void {
    this.hold(surface);
    if (!this.#formed.has(link)) this.#kernel.run.reflectTo(link);
    this.#formed.add(link);
  }

  /** Returns the angles that a climb has left in the kernel, along with the channels of its streams. */
  takeClimbed(streams: readonly { readonly link: number }[]): Float32Array {
    const angles = this.#kernel.point.slice(0, this.#kernel.lanes);
    this.#held = angles;
    this.#formed.clear();
    for (const { link } of streams) this.#formed.add(link);
    return angles;
  }
}
