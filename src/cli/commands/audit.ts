import { basename, resolve } from "node:path";
import { Command, Option } from "commander";
import { guardShare } from "../../config/config.ts";
import { parseConfig } from "../../config/load.ts";
import { readSites } from "../../files/sites/sites.ts";
import { checkWritable, isSameFile, writeWhole } from "../../files/write.ts";
import { LIMITS } from "../../model/limits.ts";
import { type Audit, MAST_RADIUS_M, runAudit, type Settings } from "../../planning/audit/audit.ts";
import { auditPage } from "../../planning/audit/page.ts";
import { auditCsv, auditJson } from "../../planning/audit/report.ts";
import { positionHeading, positionText, remedyText, summaryOf } from "../../planning/audit/words.ts";
import { type Environment, PRESET_NAMES, PRESETS, type PresetName } from "../../radio/environment.ts";
import { REACH } from "../../radio/layout.ts";
import { InputError } from "../../support/errors.ts";
import { percent, printable } from "../../support/text.ts";
import { environmentOptions } from "../environment-options.ts";
import { examples, integerIn, numberIn, seed } from "../options.ts";
import { withProgress } from "../progress.ts";
import { bitsOption } from "../radio-options.ts";
import { table } from "../radio-text.ts";

const SHOWN = 20;

/** The audit plans as a live system does whose config leaves the radio at its defaults. */
const LIVE_RADIO = parseConfig({ version: 1, cells: [{ id: "cell" }] }).radio;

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
  readonly maxSlots: number;
  readonly guardShare: number;
}

function auditText(audit: Audit): string {
  const shown = audit.findings.slice(0, SHOWN);
  const heading = ["cell", "survives", "without RIS", "limit", positionHeading(audit), "helpers"];
  const rows = shown.map((finding) => {
    const { id, survivability, survivabilityNoRis, limit, helpers } = finding;
    return [id, percent(survivability), percent(survivabilityNoRis), limit, positionText(finding), helpers.join(", ")];
  });
  const more = audit.findings.length - shown.length;
  const rest = more > 0 ? `\n… and ${more} more, which --out, --csv and --json list.` : "";
  const remedies = shown.filter(({ remedy }) => remedy).map(({ id, remedy }) => [id, remedyText(remedy)]);
  const sections = [
    summaryOf(audit),
    wordTable(heading, rows) + rest,
    ...(remedies.length > 0 ? [wordTable(["cell", "what would help"], remedies)] : []),
    audit.assumptions.join("\n"),
  ];
  return sections.join("\n\n");
}

function wordTable(heading: readonly string[], rows: readonly (readonly string[])[]): string {
  return table(
    heading,
    rows.map((row) => row.map(printable)),
    heading.length,
  );
}

function settingsOf(flags: Omit<Flags, "sites" | "json" | "out" | "csv">): Settings {
  const { preset, draws, seed, eta, assumeRis = false, bits, maxSlots, guardShare, ...changes } = flags;
  const environment = { ...PRESETS[preset], ...changes };
  // Like a list of neighbours in a config, a number that is given stands.
  const reach = changes.neighbours ?? REACH;
  return { environment, preset, draws, seed, eta, assumeRis, bits, maxSlots, guardShare, reach };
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
  .description("find which cells of a network would survive a cut, and what would help the rest")
  .requiredOption("--sites <file>", "CSV, xlsx, GeoJSON, KML or KMZ, gzipped or not")
  .option("--json", "print one JSON object")
  .option("--out <file>", "write an HTML report, with a map")
  .option("--csv <file>", "write the table as CSV")
  .addOption(new Option("--preset <name>", "the radio surroundings").choices(PRESET_NAMES).default("paper"))
  .option("--draws <count>", "of the channels, for each cell", integerIn(1, 1000), 4)
  .option("--seed <n>", "draws the channels", seed, 1)
  .option("--eta <share>", "the load of a cell that states none, as a share of its capacity", numberIn(0, 1), 0.8)
  .option("--assume-ris", "give a RIS to each cell that has none in range")
  .option(
    "--max-slots <count>",
    "in each direction, as radio.max_slots; 1 is the paper's plan",
    integerIn(1, LIMITS.slots),
    LIVE_RADIO.maxSlots,
  )
  .option(
    "--guard-share <share>",
    "of the frame, lost by each slot: radio.guard_us ÷ radio.frame_us",
    numberIn(0, 1 / LIMITS.slots),
    guardShare(LIVE_RADIO),
  )
  .addOption(bitsOption())
  .addHelpText(
    "after",
    examples(
      "audit --sites examples/sites.csv --out report.html",
      "audit --sites examples/sites.csv --preset blocked --assume-ris --json",
    ),
  )
  .action(async (flags: Flags) => {
    const { sites: path, json, out, csv, ...modelFlags } = flags;
    await checkOutputs(flags);
    const sites = await readSites(path, MAST_RADIUS_M);
    const settings = settingsOf(modelFlags);
    const audit = await withProgress(sites.cells.length, "cells", (advance) => runAudit(sites, settings, advance));
    if (out !== undefined) await writeWhole(out, auditPage(audit, basename(path)));
    if (csv !== undefined) await writeWhole(csv, auditCsv(audit));
    console.log(json ? JSON.stringify(auditJson(audit)) : auditText(audit));
  });

// The file gives the distances, and each cell receives on the antennas that it has.
for (const option of environmentOptions().filter(({ long }) => long !== "--spacing-m" && long !== "--rx-antennas")) {
  command.addOption(option.helpGroup("The model, and what the file leaves out:"));
}
