import { Command, Option } from "commander";
import { createLog, type LogLevel } from "../../app/log.ts";
import { stopSignal } from "../../app/process.ts";
import { writeWhole } from "../../files/write.ts";
import { runAttached, runFiles, runRandom } from "../../simulation/chaos/campaign.ts";
import { type Report, reportsJson, reportsJunit, reportText, summaryText } from "../../simulation/chaos/report.ts";
import { InputError } from "../../support/errors.ts";
import { examples, integerIn, seed } from "../options.ts";
import {
  busOption,
  clusterOption,
  configOf,
  configOption,
  logLevelOption,
  type SystemFlags,
} from "../system-options.ts";

interface Flags extends SystemFlags {
  readonly json?: boolean;
  readonly junit?: string;
  readonly attach?: boolean;
  readonly random?: boolean;
  readonly seed?: number;
  readonly count?: number;
  readonly logLevel: LogLevel;
}

function misuse(
  files: readonly string[],
  { random, attach, bus, config, cluster, seed, count }: Flags,
): string | undefined {
  if (Boolean(random) === files.length > 0) return "Give scenario files or --random, and not both.";
  if (!random && (seed ?? count) !== undefined) return "--seed and --count go with --random. A file has its own seed.";
  if (!attach && (config ?? cluster) !== undefined) return "--config and --cluster go with --attach.";
  if (attach && bus === "embedded") return "--attach needs the NATS server that the system is on.";
  return undefined;
}

async function campaignOf(files: readonly string[], flags: Flags): Promise<AsyncGenerator<Report>> {
  const complaint = misuse(files, flags);
  if (complaint !== undefined) throw new InputError(complaint);
  const log = createLog(flags.logLevel);
  if (flags.random) return runRandom(flags.seed ?? 1, flags.count ?? 1, flags.bus, log);
  return flags.attach ? runAttached(files, await configOf(flags), log, stopSignal()) : runFiles(files, flags.bus, log);
}

export const command: Command = new Command("chaos")
  .description("inject faults by scenario, and check the simulator's ground truth throughout")
  .argument("[files...]", "scenario files")
  .option("--json", "print one JSON object, with every timeline")
  .option("--junit <file>", "write a JUnit XML report too")
  .addOption(busOption("run in real time over this bus, and not in virtual time", ["embedded"]))
  .option("--attach", "drive a system that already runs beside `simulate`, and undo the changes at the end")
  .addOption(configOption())
  .addOption(clusterOption())
  .addOption(
    new Option("--random", "make up a schedule; one that fails is saved as chaos-SEED.yaml").conflicts("attach"),
  )
  .option("--seed <n>", "of the first random schedule (default: 1)", seed)
  .option("--count <n>", "how many random schedules (default: 1)", integerIn(1, 100_000))
  .addOption(logLevelOption("silent"))
  .addHelpText(
    "after",
    examples(
      "chaos examples/chaos/*.yaml --junit chaos.xml",
      "chaos --random --seed 1 --count 20",
      "chaos examples/chaos/one-cut.yaml --attach --config examples/config.yaml",
    ),
  )
  .action(async (files: string[], flags: Flags) => {
    const alone = (flags.count ?? files.length) <= 1;
    const reports: Report[] = [];
    for await (const report of await campaignOf(files, flags)) {
      reports.push(report);
      if (!flags.json) console.log(reportText(report, alone));
    }
    console.log(flags.json ? JSON.stringify(reportsJson(reports)) : summaryText(reports));
    if (reports.some(({ failure }) => failure)) process.exitCode = 1;
    if (flags.junit !== undefined) await writeWhole(flags.junit, reportsJunit(reports));
  });
