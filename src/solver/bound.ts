/** A neighbour as the bound sees it: with power p it carries at most weight × min(ln(1 + gain × p), spare). */
export interface Link {
  readonly gain: number;
  readonly spare: number;
  readonly weight: number;
}

/** Each link's best profit when power has a price, summed over the `streams` best, and the power that they buy. */
function buy(links: readonly Link[], streams: number, price: number): { profit: number; power: number } {
  const offers = links.map(({ gain, spare, weight }) => {
    const power = gain > 0 ? Math.max(0, Math.min(1, weight / price - 1 / gain, Math.expm1(spare) / gain)) : 0;
    return { profit: weight * Math.log1p(gain * power) - price * power, power };
  });
  const best = offers.sort((a, b) => b.profit - a.profit).slice(0, streams);
  return {
    profit: best.reduce((sum, { profit }) => sum + profit, 0),
    power: best.reduce((sum, { power }) => sum + power, 0),
  };
}

/**
 * The most that `streams` of the links can carry on unit power if none disturbs another. Any price of power gives a
 * bound, price + profit, by weak duality; bisection finds the lowest.
 */
export function waterFillingBound(links: readonly Link[], streams: number): number {
  let [low, high] = [0, Math.max(...links.map(({ gain, weight }) => weight * Math.min(gain, streams)))];
  let bound = buy(links, streams, 0).profit;
  for (let round = 0; round < 24 && high > 0; round++) {
    const price = (low + high) / 2;
    const { profit, power } = buy(links, streams, price);
    bound = Math.min(bound, price + profit);
    if (power > 1) low = price;
    else high = price;
  }
  return bound;
}
