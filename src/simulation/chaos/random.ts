// Random schedules. Each has a few faults, and then a calm period in which every cut cell is held to the best.
import { CORE_ROLES } from "../../app/roles.ts";
import { Random } from "../../support/random.ts";
import type { Episode, Schedule } from "./schedule.ts";

const FAULTS_MS = 3000;
/** For leaders to be elected and plans to be solved again. */
const CALM_MS = 4000;
/** Noisy CSI rightly costs a share. Among others, the best also ignores what a cell must leave to them of the air. */
const SHARE_OF_BEST = { alone: 0.75, amongOthers: 0.3 };
/** Heartbeats and solves for many slots are most of what a schedule costs to run, so most schedules have few. */
const MAX_SLOTS = [1, 1, 2, 2, 4];
const HEARTBEATS_MS = [20, 50, 100, 100, 100, 100];
const TIMERS = { wait_to_restore_ms: 200, repeat_ms: 250 };

/** Draws the size of one schedule's network, and then names, times and episodes within it. */
class Draw {
  readonly random: Random;
  readonly cells: number;
  readonly surfaces: number;

  constructor(seed: number) {
    this.random = new Random("chaos", seed);
    this.cells = this.between(8, 10);
    this.surfaces = this.random.pick([this.cells, 3, 3, 1]);
  }

  /** A whole number, with both ends included. */
  between(low: number, high: number): number {
    return low + this.random.below(high - low + 1);
  }

  /** Often one of the first three, so that faults meet. */
  cell(): string {
    return `cell-${this.random.below(this.random.pick([3, this.cells]))}`;
  }

  ris(): string {
    return `ris-${this.random.below(Math.min(3, this.surfaces))}`;
  }

  cutKind(): string {
    return this.random.pick(["cut", "cut", "cut_with_alarm", "cut_uplink", "cut_downlink"]);
  }

  span(): [fromMs: number, toMs: number] {
    const fromMs = this.between(0, FAULTS_MS - 100);
    return [fromMs, Math.min(FAULTS_MS, fromMs + this.random.pick([30, 300, 1000, 2500]))];
  }

  /** A step, and later the one that undoes it. */
  undone(key: string, inverse: string, target: string, more: object = {}): Episode {
    const [fromMs, toMs] = this.span();
    return [
      { atMs: fromMs, [key]: target, ...more },
      { atMs: toMs, [inverse]: target },
    ];
  }

  once(step: object): Episode {
    return [{ atMs: this.span()[0], ...step }];
  }

  /** A step that takes `for`. */
  lasting(step: object): Episode {
    const [fromMs, toMs] = this.span();
    return [{ atMs: fromMs, ...step, for: `${toMs - fromMs}ms` }];
  }
}

function flap(draw: Draw): Episode {
  const atMs = draw.between(0, 1000);
  return [{ atMs, flap: draw.cell(), times: draw.between(2, 8), every: `${draw.between(40, 240)}ms` }];
}

function storm(draw: Draw): Episode {
  const [fromMs, toMs] = draw.span();
  const drawn = Array.from({ length: draw.between(4, draw.cells) }, () => `cell-${draw.random.below(draw.cells)}`);
  const cells = [...new Set(drawn)];
  return [
    { atMs: fromMs, cut: cells },
    { atMs: toMs, repair: cells },
  ];
}

function killedReplica(draw: Draw): Episode {
  const role = draw.random.pick([...CORE_ROLES, "coordinator"]);
  const [fromMs, toMs] = draw.span();
  return [
    { atMs: fromMs, kill: role === "coordinator" ? "leader" : `${role}-${draw.random.below(2)}` },
    { atMs: toMs, start: role },
  ];
}

const FAULTS: readonly ((draw: Draw) => Episode)[] = [
  (draw) => draw.undone(draw.cutKind(), "repair", draw.cell()),
  flap,
  (draw) => draw.undone("crash", "restart", draw.cell()),
  (draw) => draw.once({ load: draw.cell(), to_bps: draw.between(0, 10) * 1e8 }),
  (draw) => draw.once({ load: draw.cell(), to_bps: draw.between(8, 10) * 1e8 }),
  (draw) => draw.once({ down_load: draw.cell(), to_bps: draw.between(0, 10) * 1e8 }),
  (draw) => draw.undone("fade", "clear", draw.cell(), { by_db: draw.between(1, 40) / 2 }),
  (draw) => draw.once({ fade: draw.cell(), by_db: draw.between(1, 12) / 2 }),
  (draw) => draw.once({ block: draw.cell(), helper: draw.cell(), by_db: draw.between(3, 30) }),
  storm,
  (draw) => draw.once({ csi_noisy: draw.cell(), error: draw.between(1, 15) / 100 }),
  (draw) => draw.undone("csi_old", "csi_good", draw.cell(), { age: `${draw.between(1, 600)}min` }),
  (draw) => draw.undone("csi_missing", "csi_good", draw.cell()),
  (draw) => draw.undone("ris_dead", "ris_good", draw.ris()),
  (draw) => draw.undone("ris_slow", "ris_good", draw.ris(), { by: `${draw.between(10, 600)}ms` }),
  (draw) => draw.once({ ris_stuck: draw.ris(), share: draw.between(1, 50) / 100 }),
  (draw) => draw.once({ ris_reboot: draw.ris() }),
  (draw) => draw.once({ wipe: "store" }),
  (draw) => draw.lasting({ pause: draw.random.pick(["leader", `${draw.random.pick(CORE_ROLES)}-0`]) }),
  (draw) => draw.lasting({ outage: draw.random.pick(["bus", "store"]) }),
  (draw) => draw.lasting({ flood: draw.random.pick(["heard", "load", "csi", "plan"]), per_second: 1000 }),
  killedReplica,
];

/** A cut that lasts into the calm period, with what is expected of the cell then. `favoured` has the higher priority. */
function lastingCut(draw: Draw, cell: string, allCut: readonly string[], favoured: string): Episode {
  const outranked = cell !== favoured && allCut.includes(favoured);
  const expect = {
    cell,
    // A cell of higher priority may rightly leave nothing to grant.
    ...(!outranked && { delivers_grant: true }),
    share_of_best_at_least: SHARE_OF_BEST[allCut.length === 1 ? "alone" : "amongOthers"],
    reported_within: 0.03,
  };
  const cut = { atMs: draw.between(0, FAULTS_MS), [draw.cutKind()]: cell };
  const downloads = draw.random.below(5) === 0;
  return [
    cut,
    ...(downloads ? [{ atMs: draw.between(0, FAULTS_MS), down_load: cell, to_bps: draw.between(1, 8) * 1e8 }] : []),
    // Once more when the calm begins, in case a fault has repaired it.
    { atMs: FAULTS_MS + 1, cut: cell },
    { atMs: FAULTS_MS + CALM_MS - 1000, expect: { ...expect, within: "500ms", throughout: "400ms" } },
    { atMs: FAULTS_MS + CALM_MS, repair: cell },
  ];
}

export function randomSchedule(seed: number): Schedule {
  const draw = new Draw(seed);
  const { random, cells, surfaces } = draw;
  const cutCells = [...new Set(Array.from({ length: draw.between(1, 3) }, () => draw.cell()))];
  const favoured = draw.cell();
  const cuts = cutCells.map((cell) => lastingCut(draw, cell, cutCells, favoured));
  const preset = random.pick(["blocked", "blocked", "paper"]);
  const traffic = random.pick(["hotspot", "uniform"]);
  return {
    name: `random schedule ${seed}`,
    network: { preset, cells, surfaces, seed, elements: 128, traffic, priorities: { [favoured]: 1 } },
    timers: { heartbeat_ms: random.pick(HEARTBEATS_MS), ...TIMERS },
    episodes: [...cuts, ...Array.from({ length: draw.between(2, 8) }, () => random.pick(FAULTS)(draw))],
    radio: { max_slots: random.pick(MAX_SLOTS) },
  };
}
