// Between the search's candidates and the caller's plans.
import type { Complex } from "../model/complex.ts";
import type { Helper, Plan, Problem, RisSetting } from "../radio/problem.ts";
import { linkRatesBps } from "../radio/rates.ts";
import { type Candidate, prune, type Stream, type Surface } from "./candidate.ts";
import type { Workspace } from "./workspace.ts";

const TURN_RAD = 2 * Math.PI;
/** A stream that carries less than this share of the whole was given up by the climb, and is left out. */
export const NEGLIGIBLE_SHARE = 1e-5;
/** Keeps the power within its budget after rounding. */
export const POWER_SHARE = 1 - 1e-12;

export function settingOf({ elements, states }: Workspace, surface: Surface): RisSetting | null {
  if (elements === 0) return null;
  const values: number[] = [];
  for (let m = 0; m < elements; m++) {
    const value = surface[m]!;
    values.push(states ? value : value - TURN_RAD * Math.floor(value / TURN_RAD));
  }
  return states ? { states: values } : { phasesRad: values };
}

function powerOf(streams: readonly Stream[]): number {
  return streams.flatMap(({ precoder }) => precoder).reduce((sum, part) => sum + part * part, 0);
}

export function emptyPlan(space: Workspace): Plan {
  return { helpers: [], ris: settingOf(space, new Uint8Array(space.elements)) };
}

/** The candidate on full power, with the rates that the float64 check finds, in the order of its cells. */
export function planOf(problem: Problem, space: Workspace, candidate: Candidate): Plan {
  const { streams, surface } = prune(candidate, space.links, NEGLIGIBLE_SHARE);
  const scale = Math.sqrt((POWER_SHARE * problem.powerW) / (powerOf(streams) || 1));
  const unrated = streams.map(({ link, precoder }): Helper => {
    const pair = (_: unknown, t: number): Complex => [scale * precoder[2 * t]!, scale * precoder[2 * t + 1]!];
    return { cell: space.links[link]!.cell, rateBps: 0, precoder: Array.from({ length: precoder.length / 2 }, pair) };
  });
  const ris = settingOf(space, surface);
  const ratesBps = linkRatesBps(problem, { helpers: unrated, ris });
  const helpers = unrated.map((helper, k) => ({
    ...helper,
    rateBps: Math.min(ratesBps[k]!, problem.spareBps[helper.cell]!),
  }));
  return { helpers: helpers.filter(({ rateBps }) => rateBps > 0).sort((a, b) => a.cell - b.cell), ris };
}

export function surfaceOf({ elements, states }: Workspace, ris: RisSetting | null): Surface | undefined {
  if (elements === 0) return new Float32Array(0);
  if (ris === null) return undefined;
  if ("states" in ris) {
    const fits = ris.states.length === elements && ris.states.every((state) => states?.[state] !== undefined);
    return fits ? new Uint8Array(ris.states) : undefined;
  }
  const angles = new Float32Array(ris.phasesRad);
  return !states && angles.length === elements && angles.every(Number.isFinite) ? angles : undefined;
}

/** An earlier plan as a start, less the helpers that now have no spare. Undefined if it does not fit the problem. */
export function candidateOf(problem: Problem, space: Workspace, plan: Plan): Candidate | undefined {
  const surface = surfaceOf(space, plan.ris);
  const streams = space.links.flatMap(({ cell }, link): Stream[] => {
    const precoder = plan.helpers.find((helper) => helper.cell === cell)?.precoder.flat();
    return precoder ? [{ link, precoder, rate: 0, multiplier: 0.5 }] : [];
  });
  const length = Math.sqrt(powerOf(streams));
  const shaped = streams.every(({ precoder }) => precoder.length === 2 * problem.channels.txAntennas);
  if (!(surface && shaped && streams.length <= space.maxStreams && length > 0 && Number.isFinite(length)))
    return undefined;
  const scaled = streams.map((stream) => ({ ...stream, precoder: stream.precoder.map((part) => part / length) }));
  return { surface, streams: scaled, value: 0 };
}
