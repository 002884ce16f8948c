import { join } from "node:path";
import { Command } from "commander";
import { prepareFolder, writeWhole } from "../../files/write.ts";
import type { Method } from "../../planning/study/measure.ts";
import { HEADLINE_COLUMNS, HEADLINE_TITLE } from "../../planning/study/page.ts";
import type { Outcome, Trial } from "../../planning/study/trial.ts";
import { runOnAllCores } from "../../support/worker-pool.ts";
import { examples, integerIn, seed } from "../options.ts";
import { withProgress } from "../progress.ts";
import { algorithmOption } from "../radio-options.ts";
import { table } from "../radio-text.ts";

/** As in the paper. */
const DEFAULT_DRAWS = 20;

function runWithProgress(trials: readonly Trial[]): Promise<Outcome[]> {
  const script = new URL("../../planning/study/worker.js", import.meta.url);
  return withProgress(trials.length, "solves", (advance) => runOnAllCores<Trial, Outcome>(script, trials, advance));
}

export const command: Command = new Command("study")
  .description(
    "redraw the paper's Figures 2–5 for both presets, put schedules beside them, and sweep what the paper holds fixed",
  )
  .requiredOption("--out <folder>", "where to write index.html, the SVG figures and the CSV files")
  .option("--draws <count>", "random problems for each point", integerIn(1, 1000), DEFAULT_DRAWS)
  .addOption(algorithmOption())
  .option("--seed <n>", "of the first draw", seed, 0)
  .addHelpText("after", examples("study --out study", "study --out study --algorithm paper --draws 2"))
  .action(async ({ out, ...method }: Method & { out: string }) => {
    await prepareFolder(out);
    // Vega takes most of a second to load, which `--help` should not wait for.
    const { runStudy } = await import("../../planning/study/study.ts");
    const { files, headline } = await runStudy(method, runWithProgress);
    for (const [name, content] of files) await writeWhole(join(out, name), content);
    console.log(`${HEADLINE_TITLE}\n${table(HEADLINE_COLUMNS, headline)}\n\nOpen ${join(out, "index.html")}`);
  });
