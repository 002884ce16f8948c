import { SingleBar } from "cli-progress";

/** Shows a bar on standard error while `work` runs. It calls `advance` once for each of the `total` things. */
export async function withProgress<T>(
  total: number,
  things: string,
  work: (advance: () => void) => Promise<T>,
): Promise<T> {
  const bar = new SingleBar({
    format: `[{bar}] {percentage}%  {value}/{total} ${things}  {duration_formatted}, about {eta_formatted} left`,
    barsize: 30,
    etaBuffer: 500,
    // Leaves the terminal's line wrapping alone, so that Ctrl-C has nothing to undo.
    linewrap: true,
    noTTYOutput: true,
    notTTYSchedule: 10_000,
  });
  bar.start(total, 0);
  try {
    return await work(() => bar.increment());
  } finally {
    bar.stop();
  }
}
