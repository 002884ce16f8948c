import { join } from "node:path";
import { Command } from "commander";
import type { CsiSet } from "../../bus/csi.ts";
import { scheduleToJson } from "../../files/plan-json.ts";
import { writeProblem } from "../../files/problem-file.ts";
import { prepareFolder, writeWhole } from "../../files/write.ts";
import { megabitsBothWays } from "../../gateway/dashboard/words.ts";
import type { Incident } from "../../model/incident.ts";
import { planBps } from "../../model/plan.ts";
import { carriedBy } from "../../radio/problem.ts";
import { problemAndScheduleOf } from "../../store/decision-problem.ts";
import { afterGap, type Decision, IncidentDecisions } from "../../store/decisions.ts";
import type { Store } from "../../store/store.ts";
import { InputError } from "../../support/errors.ts";
import { counted, duration } from "../../support/text.ts";
import { examples } from "../options.ts";
import { busOption, clusterOption, configOption, type SystemFlags } from "../system-options.ts";
import { type Moment, moment } from "../time-options.ts";
import { idArgument, incidentNamed, readLog } from "./read-log.ts";

type Flags = SystemFlags & { out: string; at?: Moment };

const KEPT =
  "An incident's first 16 and latest 16 grants are kept for 30 days, or until 128 MiB of newer ones have come";

interface Found {
  readonly incident: Incident;
  readonly decision: Decision;
  readonly csi: CsiSet;
  /** How many of the incident's decisions are kept. */
  readonly count: number;
  /** Where decisions after this one were not kept: when the next that is kept was made. */
  readonly gapUntilMs: number | undefined;
}

function wallMsOf(at: Moment, incident: Incident): number {
  const atMs = "wallMs" in at ? at.wallMs : incident.detectedAtMs + at.offsetMs;
  const { restoredAtMs = Number.POSITIVE_INFINITY } = incident;
  if (atMs <= restoredAtMs) return atMs;
  throw new InputError(`--at lies after the incident's end, at ${new Date(restoredAtMs).toISOString()}.`);
}

async function find({ decisions }: Store, incident: Incident, at: Moment | undefined): Promise<Found> {
  const stored = new IncidentDecisions(decisions!, incident.id);
  const keys = await stored.list();
  const atMs = at && wallMsOf(at, incident);
  const key = atMs === undefined ? keys[0] : keys.findLast((each) => each.atMs <= atMs);
  if (keys.length > 0 && key === undefined) {
    throw new InputError(`--at lies before the first grant that is kept, at ${new Date(keys[0]!.atMs).toISOString()}.`);
  }
  const decision = key && (await stored.read(key));
  if (decision === undefined) {
    throw new InputError(`no grant of ${incident.id} is kept. ${KEPT}. The first release kept none.`);
  }
  const csi = await stored.readCsi(decision);
  if (csi === undefined) {
    const causes = "it has expired, was over 16 MiB, or was replaced before it could be stored";
    throw new InputError(`the CSI of that grant is not kept: ${causes}. Try another with --at.`);
  }
  return { incident, decision, csi, count: keys.length, gapUntilMs: afterGap(keys, key!)?.atMs };
}

function reportOf({ incident, decision, count, gapUntilMs }: Found, problemPath: string, schedulePath: string): string {
  const { atMs, guardShare, basis } = decision;
  const when = `${new Date(atMs).toISOString()}, ${duration(atMs - incident.detectedAtMs)} after the cut`;
  const leftOut = basis.interference.length > 0 ? "margins and other cut cells' interference" : "margins";
  const { up, down } = planBps(decision.plan);
  const gap =
    gapUntilMs === undefined
      ? ""
      : `\nThe next grant that is kept is from ${duration(gapUntilMs - incident.detectedAtMs)} after the cut, so another may have been in force at --at.`;
  return `Wrote the grant of ${when}: ${megabitsBothWays(up, down)} Mbit/s (${counted(count, "grant")} kept). To go over it:
  ris-backhaul evaluate ${problemPath} ${schedulePath} --guard-share ${guardShare}
  ris-backhaul solve ${problemPath} --schedule --guard-share ${guardShare}
The problem leaves out ${leftOut}, so both may find more than was granted.${gap}`;
}

async function exportDecision(id: string, flags: Flags): Promise<void> {
  const found = await readLog(flags, async (store, cluster) =>
    find(store, await incidentNamed(store, cluster, id), flags.at),
  );
  const { problem, schedule } = problemAndScheduleOf(found.decision, found.csi);
  const problemPath = join(flags.out, "problem.npz");
  const schedulePath = join(flags.out, "schedule.json");
  await prepareFolder(flags.out);
  await writeProblem(problemPath, problem);
  await writeWhole(
    schedulePath,
    `${JSON.stringify(scheduleToJson({ ...schedule, ...carriedBy(problem, schedule) }))}\n`,
  );
  console.log(reportOf(found, problemPath, schedulePath));
}

export const exportCommand: Command = new Command("export")
  .description("write the problem and the schedule of one of an incident's grants, for solve and evaluate")
  .addArgument(idArgument())
  .requiredOption("--out <folder>", "where to write problem.npz and schedule.json")
  .option(
    "--at <time>",
    "the grant in force then, not the first: a time with its zone, or a time since the cut",
    moment,
  )
  .addOption(configOption())
  .addOption(busOption())
  .addOption(clusterOption())
  .addHelpText("after", `\n${KEPT}.`)
  .addHelpText("after", examples("incidents export 20300131T220000123Z-cell-0 --out cut --at 2.5s"))
  .action((id: string) => exportDecision(id, exportCommand.optsWithGlobals<Flags>()));
