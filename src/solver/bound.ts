/** A neighbour as the bound sees it: on a share p of the power it carries weight × min(ln(1 + gain × p), spare). */
export interface Link {
  readonly gain: number;
  /** In nats per second and hertz. */
  readonly spare: number;
  readonly weight: number;
}

const BISECTIONS = 20;

/** What the `streams` most profitable links make, and the power that they buy, when power has this price. */
function trade(links: readonly Link[], streams: number, price: number): { profit: number; power: number } {
  const offers = links.map(({ gain, spare, weight }) => {
    const power = gain > 0 ? Math.max(0, Math.min(1, weight / price - 1 / gain, Math.expm1(spare) / gain)) : 0;
    return { profit: weight * Math.log1p(gain * power) - price * power, power };
  });
  if (offers.length > streams) offers.sort((a, b) => b.profit - a.profit).length = streams;
  return offers.reduce((a, b) => ({ profit: a.profit + b.profit, power: a.power + b.power }), { profit: 0, power: 0 });
}

/**
 * No `streams` of the links can carry more than this between them, even if none disturbs another. By weak duality, any
 * price of power gives a bound, price + profit. Bisection looks for the lowest.
 */
export function waterFillingBound(links: readonly Link[], streams: number): number {
  const free = trade(links, streams, 0);
  if (free.power <= 1) return free.profit;
  let [low, high, bound] = [0, free.profit, free.profit];
  for (let round = 0; round < BISECTIONS; round++) {
    const price = (low + high) / 2;
    const { profit, power } = trade(links, streams, price);
    bound = Math.min(bound, price + profit);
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
