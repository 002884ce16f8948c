/** A neighbour as the bound sees it: on a share p of the power it carries weight × min(ln(1 + gain × p), spare). */
export interface Link {
  readonly gain: number;
  /** In nats per second and hertz. */
  readonly spare: number;
  readonly weight: number;
}

const BISECTIONS = 20;

/** The Lagrangian's maximum at this price of power, over the best `streams` links, and the power that reaches it. */
function maximizeAtPrice(links: readonly Link[], streams: number, price: number): { value: number; power: number } {
  const offers = links.map(({ gain, spare, weight }) => {
    const power = gain > 0 ? Math.max(0, Math.min(1, weight / price - 1 / gain, Math.expm1(spare) / gain)) : 0;
    return { value: weight * Math.log1p(gain * power) - price * power, power };
  });
  if (offers.length > streams) offers.sort((a, b) => b.value - a.value).length = streams;
  return offers.reduce((a, b) => ({ value: a.value + b.value, power: a.power + b.power }), { value: 0, power: 0 });
}

/**
 * No `streams` of the links can carry more than this between them, even with no interference. By weak duality, any
 * price of power gives a bound, price + value. Bisection looks for the lowest.
 */
export function waterFillingBound(links: readonly Link[], streams: number): number {
  const free = maximizeAtPrice(links, streams, 0);
  if (free.power <= 1) return free.value;
  let low = 0;
  let high = free.value;
  let bound = free.value;
  for (let round = 0; round < BISECTIONS; round++) {
    const price = (low + high) / 2;
    const { value, power } = maximizeAtPrice(links, streams, price);
    bound = Math.min(bound, price + value);
    if (power > 1) low = price;
    else high = price;
  }
  return bound;
}

/** Σ weight × spare over the `streams` neighbours where that is largest, added in the order in which plans list them. */
export function spareBound(spares: readonly number[], weights: readonly number[] | undefined, streams: number): number {
  return spares
    .map((spare, cell) => ({ cell, worth: weights?.[cell] === 0 ? 0 : spare * (weights?.[cell] ?? 1) }))
    .sort((a, b) => b.worth - a.worth || 0)
    .slice(0, streams)
    .sort((a, b) => a.cell - b.cell)
    .reduce((sum, { worth }) => sum + worth, 0);
}
