// A made-up scenario: how it is run, saved and shrunk.
import { Document, visit } from "yaml";
import type { Result } from "./runner.ts";
import { interpretScenario, type Scenario } from "./scenario.ts";

type Step = { readonly atMs: number } & Record<string, unknown>;

/** A fault with the step that ends it. Shrinking drops both or neither, so that it cannot make up a failure of its own. */
export type Episode = readonly Step[];

export interface Schedule {
  readonly name: string;
  readonly network: object;
  readonly radio: object;
  readonly timers: object;
  readonly episodes: readonly Episode[];
}

function fileOf({ name, network, radio, timers, episodes }: Schedule): object {
  const steps = episodes.flat().sort((a, b) => a.atMs - b.atMs);
  return { name, network, radio, timers, steps: steps.map(({ atMs, ...step }) => ({ at: `${atMs}ms`, ...step })) };
}

/** The four keys before `steps` take a line each, and so does each step. */
const FIRST_STEP_LINE = 6;

export function scenarioOf(schedule: Schedule): Scenario {
  return interpretScenario(fileOf(schedule), ([, index]) => FIRST_STEP_LINE + Number(index), schedule.name);
}

export function scheduleYaml(schedule: Schedule): string {
  const document = new Document(fileOf(schedule));
  visit(document, {
    Map(_, node) {
      node.flow = node !== document.contents;
    },
  });
  return document.toString({ lineWidth: 0 });
}

/** Drops every episode that the failure does not need. */
export async function shrink(
  schedule: Schedule,
  failed: Result,
  run: (scenario: Scenario) => Promise<Result>,
): Promise<{ schedule: Schedule; result: Result }> {
  let smallest = { schedule, result: failed };
  for (const episode of schedule.episodes.toReversed()) {
    const smaller = { ...schedule, episodes: smallest.schedule.episodes.filter((other) => other !== episode) };
    if (smaller.episodes.length === 0) break;
    const result = await run(scenarioOf(smaller));
    if (result.failure?.kind === failed.failure?.kind) smallest = { schedule: smaller, result };
  }
  return smallest;
}
