import { Command } from "commander";
import { snapshotUnknown } from "../../app/snapshot.ts";
import type { Context } from "../../bus/context.ts";
import { type DrillJson, drillJson, operate } from "../../bus/operate.ts";
import { InputError, UnavailableError } from "../../support/errors.ts";
import { counted, printable } from "../../support/text.ts";
import { visit } from "../on-bus.ts";
import { examples } from "../options.ts";
import { mbps } from "../radio-text.ts";
import { busOption, cellName, clusterOption, configOf, configOption, type SystemFlags } from "../system-options.ts";

type Flags = SystemFlags & { all?: boolean; json?: boolean };

function addCell(text: string, earlier: readonly string[] = []): string[] {
  return [...new Set([...earlier, cellName(text)])];
}

async function allCells(flags: Flags): Promise<string[]> {
  if (flags.config !== undefined) return [...(await configOf(flags)).cells.keys()];
  return (await visit(flags, snapshotUnknown)).cells.map(({ id }) => id);
}

function lineOf({ id, passed, planned_bps, delivered_bps, failure = "" }: DrillJson): string {
  if (!passed && planned_bps === 0 && delivered_bps === null) return `FAILED  ${id}: ${printable(failure)}`;
  const delivered = delivered_bps === null ? "nothing measured" : `${mbps(delivered_bps)} delivered`;
  const verdict = `${passed ? "passed" : "FAILED"}  ${id}: ${mbps(planned_bps)} planned, ${delivered}`;
  return passed ? verdict : `${verdict} (${printable(failure)})`;
}

/** One cell after another, since two drills at once would disturb each other and compete for helpers. */
async function drillEach(context: Context, cells: readonly string[], flags: Flags): Promise<DrillJson[]> {
  const results: DrillJson[] = [];
  for (const cell of cells) {
    const result = await operate(context, cell, { kind: "drill" }).catch((error) => {
      // Once the leader has answered for one cell, its silence about another must not cost the results so far.
      if (results.length === 0 || !(error instanceof UnavailableError)) throw error;
      return { id: "", failure: error.message, plannedBps: 0 };
    });
    results.push(drillJson(cell, result));
    if (!flags.json) console.log(lineOf(results.at(-1)!));
  }
  return results;
}

async function drill(named: readonly string[], flags: Flags): Promise<void> {
  if (named.length > 0 === Boolean(flags.all))
    throw new InputError("name the cells to drill, or give --all, but not both.");
  const cells = flags.all ? await allCells(flags) : named;
  const results = await visit(flags, (context) => drillEach(context, cells, flags), cells);
  const passed = results.filter((result) => result.passed).length;
  console.log(
    flags.json ? JSON.stringify({ cells: results }) : `${passed} of ${counted(cells.length, "drill")} passed.`,
  );
  if (passed < cells.length) process.exitCode = 1;
}

export const command: Command = new Command("drill")
  .description("try cells' standby schedules with probe traffic, while their users stay on the cable")
  .argument("[cells...]", "the cells' names", addCell)
  .option("--all", "every cell, one after another")
  .option("--json", "print one JSON object")
  .addOption(configOption())
  .addOption(busOption())
  .addOption(clusterOption())
  .addHelpText("after", "\nIt exits 1 if a drill fails. The config's policy.drill_every_ms runs drills on a timer.")
  .addHelpText("after", examples("drill cell-0 cell-1 --config examples/config.yaml", "drill --all --json"))
  .action(drill);
