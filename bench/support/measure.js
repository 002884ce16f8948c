// Timing and statistics for the benchmarks.

export const mean = (values) => values.reduce((a, b) => a + b) / values.length;

/** By nearest rank, so it is always one of the values. */
export function quantile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];
}

/** The result of `run`, and the CPU time that it took. */
export function cpuTimed(run) {
  const before = process.cpuUsage();
  const result = run();
  const { user, system } = process.cpuUsage(before);
  return { result, ms: (user + system) / 1000 };
}
