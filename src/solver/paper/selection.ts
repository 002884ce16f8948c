// P1 with its integer part (5c, 5g): branch and bound over the sets of helpers.
import { block, energy } from "../../radio/complex-array.ts";
import { GAP_NATS, maximize, type Optimum } from "./barrier.ts";
import { type Precoders, precoderProblem, type Receiver, toComplex } from "./transform.ts";

/** A branch that cannot beat the best set by this share is dropped. */
const RELATIVE_GAP = 1e-4;

/** Enough for every set of a problem with up to eight neighbours. Past it, the best set so far stands. */
const MAX_NODES = 255;

interface Node extends Optimum {
  readonly helpers: readonly Receiver[];
}

const ROOT: Node = { helpers: [], x: new Float64Array(), value: 0, pull: 0, path: [] };

function solveFor(helpers: readonly Receiver[]): Node {
  return helpers.length > 0 ? { helpers, ...maximize(precoderProblem(helpers)) } : ROOT;
}

/** The most that one more helper could add if nothing interfered and each unit of power cost `price`. */
function surplus({ weight, capNats, auxiliary, hears }: Receiver, price: number): number {
  const base = 1 - energy(auxiliary);
  const rise = 2 * Math.sqrt(energy(hears));
  if (rise === 0) return 0;
  const uncapped = (Math.sqrt(base ** 2 + (2 * weight * rise ** 2) / price) - base) / (2 * rise);
  const amplitude = Math.min(1, uncapped, (Math.exp(capNats) - base) / rise);
  const nats = Math.log(Math.max(1, base + rise * amplitude));
  return Math.max(0, weight * nats - price * amplitude ** 2);
}

/**
 * No set that adds up to `room` candidates to the node's can beat this. It prices the power budget in place of
 * enforcing it, which gives a bound at any price, and searches for the price at which that is lowest.
 */
function bound({ value, pull }: Node, candidates: readonly Receiver[], room: number): number {
  const at = (logPrice: number): number => {
    const price = Math.exp(logPrice);
    const surpluses = candidates.map((candidate) => surplus(candidate, price)).sort((a, b) => b - a);
    return surpluses.slice(0, room).reduce((sum, more) => sum + more, value - pull + pull ** 2 / (4 * price) + price);
  };
  let low = -25;
  let high = 10;
  while (high - low > 1e-3) {
    const middle = (low + high) / 2;
    if (at(middle) < at(middle + 1e-4)) high = middle;
    else low = middle;
  }
  return at(low);
}

/**
 * Solves P1. The cells of `incumbent` are tried first, and stay on a tie. Every stream is given to some cell: one that
 * gains nothing under the first, random pattern often does once P2 has run, and an unselected cell hardly ever returns.
 */
export function solveP1(receivers: readonly Receiver[], antennas: number, incumbent: readonly number[]): Precoders {
  const streams = Math.min(antennas, receivers.length);
  let best =
    incumbent.length === streams ? solveFor(receivers.filter(({ cell }) => incumbent.includes(cell))) : undefined;
  let nodes = 0;
  const beats = (value: number): boolean => !best || value > Math.max(0, best.value) * (1 + RELATIVE_GAP) + GAP_NATS;

  const branch = (node: Node, candidates: readonly Receiver[]): void => {
    const room = streams - node.helpers.length;
    if (room === 0 && beats(node.value)) best = node;
    for (let first = 0; room > 0 && first + room <= candidates.length && nodes < MAX_NODES; first++) {
      if (!beats(bound(node, candidates.slice(first), room))) return;
      nodes++;
      branch(solveFor([...node.helpers, candidates[first]!]), candidates.slice(first + 1));
    }
  };
  branch(
    ROOT,
    receivers.toSorted((a, b) => surplus(b, GAP_NATS) - surplus(a, GAP_NATS)),
  );

  const precoders = toComplex(best!.x);
  return new Map(best!.helpers.map(({ cell }, stream) => [cell, block(precoders, stream, antennas)]));
}
