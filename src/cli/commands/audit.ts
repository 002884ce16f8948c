import { basename, resolve } from "node:path";
import { Command, Option } from "commander";
import { readSites } from "../../files/sites/sites.ts";
import { checkWritable, isSameFile, writeWhole } from "../../files/write.ts";
import { type Audit, runAudit } from "../../planning/audit/audit.ts";
import { auditPage } from "../../planning/audit/page.ts";
import { auditCsv, auditJson, summaryOf } from "../../planning/audit/report.ts";
import { type Environment, PRESET_NAMES, PRESETS, type PresetName } from "../../radio/environment.ts";
import { InputError } from "../../support/errors.ts";
import { percent, printable } from "../../support/text.ts";
import { environmentOptions } from "../environment-options.ts";
import { examples, integerIn, numberIn, seed } from "../options.ts";
import { withProgress } from "../progress.ts";
import { bitsOption } from "../radio-options.ts";
import { table } from "../radio-text.ts";

const SHOWN = 20;

interface Flags extends Partial<Environment> {
  readonly sites: string;
  readonly json?: boolean;
  readonly out?: string;
  readonly csv?: string;
  readonly preset: PresetName;
  readonly draws: number;
  readonly seed: number;
  readonly eta: number;
  readonly assumeRis?: boolean;
  readonly bits?: number;
}

function auditText(audit: Audit): string {
  const rows = audit.findings
    .slice(0, SHOWN)
    .map(({ id, survivability, survivabilityNoRis, limit, helpers }) =>
      [id, percent(survivability), percent(survivabilityNoRis), limit, helpers.join(", ")].map(printable),
    );
  const more = audit.findings.length - rows.length;
  const rest = more > 0 ? `\n… and ${more} more, which --out, --csv and --json list.` : "";
  const weakest = table(["cell", "survives", "without RIS", "limit", "helpers"], rows, 5);
  return [summaryOf(audit), weakest + rest, audit.assumptions.join("\n")].join("\n\n");
}

async function checkOutputs({ sites, out, csv }: Flags): Promise<void> {
  if (out && csv && resolve(out) === resolve(csv))
    throw new InputError("--out and --csv name the same file. Give each its own.");
  for (const path of [out, csv].filter((each) => each !== undefined)) {
    if (await isSameFile(path, sites)) throw new InputError(`${path} is the sites file. Give the report another name.`);
    await checkWritable(path);
  }
}

export const command: Command = new Command("audit")
  .description("find which cells of a network would survive a cut, and what limits the rest")
  .requiredOption("--sites <file>", "CSV or GeoJSON, gzipped or not")
  .option("--json", "print one JSON object")
  .option("--out <file>", "write an HTML report, with a map")
  .option("--csv <file>", "write the table as CSV")
  .addOption(new Option("--preset <name>", "the radio surroundings").choices(PRESET_NAMES).default("paper"))
  .option("--draws <count>", "of the channels, for each cell", integerIn(1, 1000), 4)
  .option("--seed <n>", "draws the channels", seed, 1)
  .option("--eta <share>", "the load of a cell that states none, as a share of its capacity", numberIn(0, 1), 0.8)
  .option("--assume-ris", "give a RIS to each cell that has none in range")
  .addOption(bitsOption())
  .addHelpText(
    "after",
    examples(
      "audit --sites examples/sites.csv --out report.html",
      "audit --sites examples/sites.csv --preset blocked --assume-ris --json",
    ),
  )
  .action(async (flags: Flags) => {
    const { sites: path, json, out, csv, preset, draws, seed, eta, assumeRis = false, bits, ...changes } = flags;
    await checkOutputs(flags);
    const sites = await readSites(path);
    const settings = { environment: { ...PRESETS[preset], ...changes }, preset, draws, seed, eta, assumeRis, bits };
    const audit = await withProgress(sites.cells.length, "cells", (advance) => runAudit(sites, settings, advance));
    if (out !== undefined) await writeWhole(out, auditPage(audit, basename(path)));
    if (csv !== undefined) await writeWhole(csv, auditCsv(audit));
    console.log(json ? JSON.stringify(auditJson(audit)) : auditText(audit));
  });

// The file gives the distances, and each cell receives on the antennas that it has.
for (const option of environmentOptions().filter(({ long }) => long !== "--spacing-m" && long !== "--rx-antennas")) {
  command.addOption(option.helpGroup("The model, and what the file leaves out:"));
}
