import { nearestState } from "./states.ts";
import type { Candidate, Start, Stream, Surface, Workspace } from "./workspace.ts";

export function openStream(space: Workspace, surface: Surface, link: number): Stream {
  const { precoder, gain } = space.beamform(surface, link);
  const need = Math.expm1(space.links[link]!.spare) / gain;
  const length = Math.sqrt(Math.min(1 / space.maxStreams, need));
  return { link, precoder: precoder.map((part) => part * length), multiplier: 0.5 };
}

export function sharpen(space: Workspace, start: Start, withAngles: boolean): Candidate {
  let candidate = space.climb(start, { withAngles, softness: 0.2, maxSteps: 25, tolerance: 1e-4 });
  for (const softness of [0.05, 0.01]) {
    candidate = space.climb(candidate, { withAngles, softness, maxSteps: 25, tolerance: 1e-5 });
  }
  return candidate;
}

export function round(space: Workspace, relaxed: Candidate): Candidate {
  const states = space.states!;
  const { re, im } = space.reflection(relaxed.surface);
  const surface = Uint8Array.from(re, (real, m) => nearestState(states, real, im[m]!));
  return sharpen(space, { surface, streams: relaxed.streams }, false);
}

export function search(space: Workspace): Candidate {
  const links = space.links.map((_, link) => link);
  let best: Candidate | undefined;
  for (const target of space.elements > 0 ? links : [0]) {
    const surface = space.aim([{ link: target, strength: 1, turnRad: 0 }]);
    const all = links.map((link) => openStream(space, surface, link));
    const screened = space.climb(
      { surface, streams: all },
      { withAngles: false, softness: 0.2, maxSteps: 10, tolerance: 1e-3 },
    );
    const worth = (link: number): number =>
      space.links[link]!.weight * Math.min(screened.rates[link]!, space.links[link]!.spare);
    const kept = links.toSorted((a, b) => worth(b) - worth(a)).slice(0, space.maxStreams);
    let candidate = sharpen(space, { surface, streams: kept.map((link) => all[link]!) }, space.elements > 0);
    if (space.states && space.elements > 0) candidate = round(space, candidate);
    if (!best || candidate.value > best.value) best = candidate;
    if (best.value >= space.enough || space.expired()) break;
  }
  return best!;
}
