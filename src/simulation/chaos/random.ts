// Random schedules. Each has a few faults, and then a calm period in which every cut cell is held to the best.
import { Document, visit } from "yaml";
import { CORE_ROLES } from "../../app/roles.ts";
import { Random } from "../../support/random.ts";
import type { Result } from "./runner.ts";
import { interpretScenario, type Scenario } from "./scenario.ts";

type Step = { readonly atMs: number } & Record<string, unknown>;

/** A fault with its cure. Shrinking drops both or neither, so that it cannot make up a failure of its own. */
type Episode = readonly Step[];

export interface Schedule {
  readonly name: string;
  readonly network: object;
  readonly radio: object;
  readonly timers: object;
  readonly episodes: readonly Episode[];
}

const FAULTS_MS = 3000;
/** For leaders to be elected and plans to be solved again. */
const CALM_MS = 4000;
/** Noisy CSI rightly costs a share. Among others, the best also ignores what a cell must leave to them of the air. */
const SHARE_OF_BEST = { alone: 0.75, amongOthers: 0.3 };
/** Heartbeats and solves for many slots are most of what a schedule costs to run, so most schedules have few. */
const MAX_SLOTS = [1, 1, 2, 2, 4];
const HEARTBEATS_MS = [20, 50, 100, 100, 100, 100];
const TIMERS = { wait_to_restore_ms: 200, repeat_ms: 250 };

export function randomSchedule(seed: number): Schedule {
  const random = new Random("chaos", seed);
  const between = (low: number, high: number): number => low + random.below(high - low + 1);
  const cells = between(8, 10);
  const surfaces = random.pick([cells, 3, 3, 1]);
  const cell = (): string => `cell-${random.below(random.pick([3, cells]))}`;
  const ris = (): string => `ris-${random.below(Math.min(3, surfaces))}`;
  const span = (): [number, number] => {
    const fromMs = between(0, FAULTS_MS - 100);
    return [fromMs, Math.min(FAULTS_MS, fromMs + random.pick([30, 300, 1000, 2500]))];
  };
  const spell = (key: string, cure: string, target: string, more: object = {}): Episode => {
    const [fromMs, toMs] = span();
    return [
      { atMs: fromMs, [key]: target, ...more },
      { atMs: toMs, [cure]: target },
    ];
  };
  const once = (step: object): Episode => [{ atMs: span()[0], ...step }];
  const lasting = (step: object): Episode => {
    const [fromMs, toMs] = span();
    return [{ atMs: fromMs, ...step, for: `${toMs - fromMs}ms` }];
  };
  const cutKind = (): string => random.pick(["cut", "cut", "cut_with_alarm", "cut_uplink", "cut_downlink"]);

  const conditions: (() => Episode)[] = [
    () => spell(cutKind(), "repair", cell()),
    () => [{ atMs: between(0, 1000), flap: cell(), times: between(2, 8), every: `${between(40, 240)}ms` }],
    () => spell("crash", "restart", cell()),
    () => once({ load: cell(), to_bps: between(0, 10) * 1e8 }),
    () => once({ load: cell(), to_bps: between(8, 10) * 1e8 }),
    () => once({ down_load: cell(), to_bps: between(0, 10) * 1e8 }),
    () => spell("fade", "clear", cell(), { by_db: between(1, 40) / 2 }),
    () => once({ fade: cell(), by_db: between(1, 12) / 2 }),
    () => once({ block: cell(), helper: cell(), by_db: between(3, 30) }),
    () => {
      const [fromMs, toMs] = span();
      const storm = [...new Set(Array.from({ length: between(4, cells) }, () => `cell-${random.below(cells)}`))];
      return [
        { atMs: fromMs, cut: storm },
        { atMs: toMs, repair: storm },
      ];
    },
    () => once({ csi_noisy: cell(), error: between(1, 15) / 100 }),
    () => spell("csi_old", "csi_good", cell(), { age: `${between(1, 600)}min` }),
    () => spell("csi_missing", "csi_good", cell()),
    () => spell("ris_dead", "ris_good", ris()),
    () => spell("ris_slow", "ris_good", ris(), { by: `${between(10, 600)}ms` }),
    () => once({ ris_stuck: ris(), share: between(1, 50) / 100 }),
    () => once({ ris_reboot: ris() }),
    () => once({ wipe: "store" }),
    () => lasting({ pause: random.pick(["leader", `${random.pick(CORE_ROLES)}-0`]) }),
    () => lasting({ outage: random.pick(["bus", "store"]) }),
    () => lasting({ flood: random.pick(["heard", "load", "csi", "plan"]), per_second: 1000 }),
    () => {
      const role = random.pick([...CORE_ROLES, "coordinator"]);
      const [fromMs, toMs] = span();
      return [
        { atMs: fromMs, kill: role === "coordinator" ? "leader" : `${role}-${random.below(2)}` },
        { atMs: toMs, start: role },
      ];
    },
  ];

  const lastingCuts = [...new Set(Array.from({ length: between(1, 3) }, cell))];
  const favoured = cell();
  // These are cut once more when the calm begins, in case a fault has repaired them.
  const longCuts = lastingCuts.map((id): Episode => {
    const alone = lastingCuts.length === 1;
    const outranked = id !== favoured && lastingCuts.includes(favoured);
    const expect = {
      cell: id,
      // A cell of higher priority may rightly leave nothing to grant.
      ...(!outranked && { delivers_grant: true }),
      share_of_best_at_least: SHARE_OF_BEST[alone ? "alone" : "amongOthers"],
      reported_within: 0.03,
    };
    return [
      { atMs: between(0, FAULTS_MS), [cutKind()]: id },
      ...(random.below(5) === 0 ? [{ atMs: between(0, FAULTS_MS), down_load: id, to_bps: between(1, 8) * 1e8 }] : []),
      { atMs: FAULTS_MS + 1, cut: id },
      { atMs: FAULTS_MS + CALM_MS - 1000, expect: { ...expect, within: "500ms", throughout: "400ms" } },
      { atMs: FAULTS_MS + CALM_MS, repair: id },
    ];
  });
  const preset = random.pick(["blocked", "blocked", "paper"]);
  return {
    name: `random schedule ${seed}`,
    network: {
      preset,
      cells,
      surfaces,
      seed,
      elements: 128,
      traffic: random.pick(["hotspot", "uniform"]),
      priorities: { [favoured]: 1 },
    },
    timers: { heartbeat_ms: random.pick(HEARTBEATS_MS), ...TIMERS },
    episodes: [...longCuts, ...Array.from({ length: between(2, 8) }, () => random.pick(conditions)())],
    radio: { max_slots: random.pick(MAX_SLOTS) },
  };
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
