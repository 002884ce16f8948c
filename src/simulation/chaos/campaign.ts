// The three ways to run scenarios. Each yields its reports as they come.
import type { Logger } from "pino";
import { newBootId } from "../../app/process.ts";
import type { Config } from "../../config/config.ts";
import { writeWhole } from "../../files/write.ts";
import { messageOf } from "../../support/errors.ts";
import { chooseBus } from "../bus-choice.ts";
import { realRuntime, virtualRuntime } from "../rig/runtime.ts";
import { randomSchedule } from "./random.ts";
import type { Report } from "./report.ts";
import { type Result, runScenario } from "./runner.ts";
import { type Attached, readScenario, type Scenario } from "./scenario.ts";
import { scenarioOf, scheduleYaml, shrink } from "./schedule.ts";
import { attachedStage, ownStage } from "./stage.ts";

/** On a system of its own: in real time over `bus`, or with none in virtual time. */
export async function runOwn(scenario: Scenario, bus: string | undefined, log: Logger): Promise<Result> {
  const runtime = bus === undefined ? virtualRuntime() : realRuntime(await chooseBus(bus));
  // On a shared server, the run must meet no other cluster.
  const config = bus === undefined ? scenario.config : { ...scenario.config, cluster: `chaos-${newBootId()}` };
  const stage = await ownStage(config, runtime, log);
  return runScenario(scenario, stage).finally(() => stage.stop());
}

/** A bad file is found before anything runs. */
async function readAll(files: readonly string[], attached?: Attached): Promise<[string, Scenario][]> {
  const scenarios: [string, Scenario][] = [];
  for (const file of files) scenarios.push([file, await readScenario(file, attached)]);
  return scenarios;
}

export async function* runFiles(
  files: readonly string[],
  bus: string | undefined,
  log: Logger,
): AsyncGenerator<Report> {
  for (const [file, scenario] of await readAll(files)) yield { file, ...(await runOwn(scenario, bus, log)) };
}

/** Each scenario's changes are undone when it ends, however it ends, and the next one waits for that to take effect. */
export async function* runAttached(
  files: readonly string[],
  config: Config,
  log: Logger,
  signal?: AbortSignal,
): AsyncGenerator<Report> {
  await readAll(files, {});
  const stage = await attachedStage(config, log, signal);
  try {
    let undone = false;
    for (const [file, scenario] of await readAll(files, stage)) {
      if (undone) await runScenario({ ...scenario, cues: [] }, stage);
      const result = await runScenario(scenario, stage);
      undone = await stage.undo();
      yield { file, ...result };
    }
  } finally {
    await stage.undo().catch((error) => log.error(`could not undo the scenario: ${messageOf(error)}`));
    await stage.stop();
  }
}

/** A schedule that fails is shrunk, and saved in the working folder. */
export async function* runRandom(
  firstSeed: number,
  count: number,
  bus: string | undefined,
  log: Logger,
): AsyncGenerator<Report> {
  const run = (scenario: Scenario): Promise<Result> => runOwn(scenario, bus, log);
  for (let index = 0; index < count; index++) {
    const schedule = randomSchedule(firstSeed + index);
    const result = await run(scenarioOf(schedule));
    if (result.failure === undefined) {
      yield result;
      continue;
    }
    const file = `chaos-${firstSeed + index}.yaml`;
    const small = await shrink(schedule, result, run);
    await writeWhole(file, scheduleYaml(small.schedule));
    yield { file, ...small.result };
  }
}
