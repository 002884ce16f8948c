import { hash } from "node:crypto";

/** One state per element of a RIS. */
export type Pattern = Uint8Array;

export interface StuckElement {
  readonly element: number;
  readonly state: number;
}

/** A short name for a pattern; empty for none. */
export function patternId(pattern: Pattern | undefined): string {
  return pattern === undefined ? "" : hash("sha256", pattern).slice(0, 16);
}

export function samePattern(a: Pattern | undefined, b: Pattern | undefined): boolean {
  return a === undefined || b === undefined ? a === b : Buffer.compare(a, b) === 0;
}

/** What a surface with these stuck elements shows when it is told `pattern`. */
export function withStuck(pattern: Pattern, stuck: readonly StuckElement[]): Pattern {
  if (stuck.length === 0) return pattern;
  const shown = Uint8Array.from(pattern);
  for (const { element, state } of stuck) shown[element] = state;
  return shown;
}

/** One of the stuck elements shows another state, which is taken as a repair of them all. */
export function showsRepair(shown: Pattern, stuck: readonly StuckElement[]): boolean {
  return stuck.some(({ element, state }) => shown[element] !== state);
}

/** Why a surface could not show this pattern, if it could not. */
export function patternFault(pattern: Pattern, elements: number, stateCount: number): string | undefined {
  if (pattern.length !== elements) return `the pattern has ${pattern.length} elements, and the surface ${elements}`;
  const element = pattern.findIndex((state) => state >= stateCount);
  if (element < 0) return undefined;
  return `element ${element} is in state ${pattern[element]}, and the surface's states end at ${stateCount - 1}`;
}
