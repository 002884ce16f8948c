import { type Level, type Logger, levels, pino } from "pino";
import { connectBus, realHost } from "../../app/process.ts";
import type { Role } from "../../app/roles.ts";
import { askSimulator, sendFault } from "../../bus/ask-simulator.ts";
import type { Bus } from "../../bus/bus.ts";
import type { Context } from "../../bus/context.ts";
import { operate } from "../../bus/operate.ts";
import { subjectOf } from "../../bus/topics.ts";
import type { Config } from "../../config/config.ts";
import { parseConfig } from "../../config/load.ts";
import { CONFIG_VERSION } from "../../config/schema.ts";
import { delay, every } from "../../support/clock.ts";
import { UnavailableError } from "../../support/errors.ts";
import { Rig } from "../rig/rig.ts";
import type { Runtime } from "../rig/runtime.ts";
import { Best } from "../simulator/best.ts";
import type { Violation } from "../simulator/invariant-checker.ts";
import {
  type CellTruth,
  type Truth,
  type TruthRequest,
  truthOf,
  truthRequestTopic,
  truthTopic,
} from "../simulator/truth.ts";
import { type Action, type Names, PROCESS_NAMES, REPLICAS } from "./steps.ts";
import { UndoLog } from "./undo.ts";

type Disturbance = Exclude<Action, { kind: "expect" }>;

/** The system under test, as the runner sees it. */
export interface Stage {
  /** For watching the bus. */
  readonly context: Context;
  wait(ms: number): Promise<void>;
  /** May return a remark for the timeline. The runner sends a drain or a drill itself, and only tells the stage. */
  perform(action: Disturbance): Promise<string | undefined>;
  /** `bestOf` are those of the cells whose best survivability is wanted too. */
  truth(cells: readonly string[], bestOf?: readonly string[]): Promise<Truth>;
  stop(): Promise<void>;
}

/** The simulator may take this long to answer when it has to solve for the best. */
const SOLVE_MS = 60_000;
const FLOOD_TICK_MS = 10;
const RUBBISH = new Uint8Array(64).fill(0xff);

/** Undecodable messages about one real cell or RIS. */
function flood(
  { clock, config }: Context,
  bus: Bus,
  { topic, perSecond, forMs }: Extract<Action, { kind: "flood" }>,
): void {
  const [id = "nobody"] = (topic.id === "ris" ? config.surfaces : config.cells).keys();
  const subject = subjectOf(config.cluster, topic, id);
  const stop = every(clock, FLOOD_TICK_MS, () => {
    for (let sent = 0; sent < (perSecond * FLOOD_TICK_MS) / 1000; sent++) bus.publish(subject, RUBBISH, topic.lane);
  });
  clock.after(forMs, stop);
}

/** Passes everything on to `log`, and takes note of errors even where that is silent. */
function watched(log: Logger, onError: (message: string) => void): Logger {
  const write = (line: string): void => {
    const { level, msg, ...fields } = JSON.parse(line);
    if (level >= levels.values.error!) onError(msg);
    log[levels.labels[level] as Level](fields, msg);
  };
  return pino({ level: log.level === "silent" ? "error" : log.level, base: null, timestamp: false }, { write });
}

/** A system of the runner's own, with two replicas of each role. An error in one's log breaks an invariant too. */
export async function ownStage(config: Config, runtime: Runtime, log: Logger): Promise<Stage> {
  const errors: Violation[] = [];
  const onError = (message: string): void => {
    if (errors.length === 0) errors.push({ serial: 0, message: `a role logged an error: ${message}` });
  };
  const rig = await Rig.start(config, runtime, watched(log, onError), REPLICAS);
  const { context, simulator } = rig;
  const best = new Best(simulator, () => context.clock.now(), runtime.solveBest);
  const outagesEndAtMs = { bus: 0, store: 0 };

  async function disturb(action: Extract<Disturbance, { process: string }>): Promise<string | undefined> {
    if (action.kind === "start") {
      const dead = PROCESS_NAMES.filter((name) => name.startsWith(action.process) && !rig.processes.has(name));
      for (const name of dead) await rig.start(name, action.process as Role);
      return dead.join(", ") || "all are running";
    }
    const name = (action.process === "leader" ? rig.leader : action.process) ?? "";
    const faults = rig.processes.get(name)?.faults;
    if (faults === undefined) return "it is not running";
    if (action.kind === "pause") {
      faults.pause();
      context.clock.after(action.forMs, () => faults.resume());
    } else await rig.kill(name);
    return name === action.process ? undefined : name;
  }

  function outage(part: "bus" | "store", forMs: number): void {
    const endsAtMs = Math.max(outagesEndAtMs[part], context.clock.now() + forMs);
    rig.outage[part] = true;
    outagesEndAtMs[part] = endsAtMs;
    context.clock.after(endsAtMs - context.clock.now(), () => {
      if (outagesEndAtMs[part] === endsAtMs) rig.outage[part] = false;
    });
  }

  return {
    context,
    wait: runtime.wait,
    async truth(cells, bestOf = []) {
      const truth = await truthOf(simulator, best, { cells, names: false, bestOf });
      return { ...truth, violations: [...truth.violations, ...errors] };
    },
    stop: () => rig.stop(),
    async perform(action) {
      if (action.kind === "fault") simulator.apply(action.fault);
      else if (action.kind === "flood") flood(context, rig.bus, action);
      else if (action.kind === "outage") outage(action.part, action.forMs);
      // In virtual time the store answers only as time passes, so this cannot be waited for.
      else if (action.kind === "wipe") void rig.wipeStore();
      else if (action.kind !== "operate") return disturb(action);
      return undefined;
    },
  };
}

export interface AttachedStage extends Stage {
  readonly names: Names;
  /** Ends every fault and drain that has been left standing, and says whether there was any. */
  undo(): Promise<boolean>;
}

/** A system that is already running beside `simulate`. Of the config, only the bus and the cluster are used. */
export async function attachedStage(config: Config, log: Logger, signal?: AbortSignal): Promise<AttachedStage> {
  const bus = await connectBus(config, log);
  const asker = realHost(config, bus, log);
  const ask = (request: TruthRequest): Promise<Truth> =>
    askSimulator(
      asker.context,
      truthRequestTopic,
      truthTopic,
      request,
      request.bestOf.length > 0 ? SOLVE_MS : undefined,
    );
  const { cellNames, risNames, violations } = await ask({ cells: [], names: true, bestOf: [] }).catch(async (error) => {
    await asker.stop();
    throw error;
  });
  const { cells } = parseConfig({ version: CONFIG_VERSION, cells: cellNames.map((id) => ({ id, neighbours: [] })) });
  const watcher = realHost({ ...config, cells }, bus, log);
  const { context } = watcher;
  // What the simulator found before a scenario is not that scenario's doing.
  let reported = violations.at(-1)?.serial ?? 0;
  const undoLog = new UndoLog();
  /** Also those that the scenario undrains itself, since that may be refused. */
  const drained = new Set<string>();
  const truthOfCell = async (cell: string): Promise<CellTruth | undefined> =>
    (await ask({ cells: [cell], names: false, bestOf: [] })).cells[0];
  return {
    context,
    names: { cells: new Set(cellNames), surfaces: new Set(risNames) },
    async wait(ms) {
      if (signal?.aborted) throw new UnavailableError("the scenario was stopped before its end.");
      await delay(context.clock, ms);
    },
    async undo() {
      const inverses = undoLog.take();
      const undrains = [...drained];
      drained.clear();
      for (const inverse of inverses) await sendFault(context, inverse);
      await Promise.all(undrains.map((cell) => operate(context, cell, { kind: "undrain" })));
      return inverses.length + undrains.length > 0;
    },
    async truth(wanted, bestOf = []) {
      const truth = await ask({ cells: wanted, names: false, bestOf });
      const fresh = truth.violations.filter(({ serial }) => serial > reported);
      reported = fresh.at(-1)?.serial ?? reported;
      return { ...truth, violations: fresh };
    },
    stop: () => asker.stop().then(() => watcher.stop()),
    async perform(action) {
      if (action.kind === "fault") {
        await undoLog.note(action.fault, truthOfCell);
        await sendFault(context, action.fault);
      } else if (action.kind === "flood") flood(context, bus, action);
      else if (action.kind !== "operate") throw new Error(`an attached system cannot ${action.kind}`);
      else if (action.request.kind === "drain") drained.add(action.cell);
      return undefined;
    },
  };
}
