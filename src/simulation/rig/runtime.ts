// What a rig runs on: virtual time and stand-ins, or real time with a real bus, real gRPC and solver threads.
import type { Logger } from "pino";
import { type Outside, realOutside } from "../../app/roles.ts";
import type { Bus } from "../../bus/bus.ts";
import type { Context } from "../../bus/context.ts";
import { EmbeddedBroker } from "../../bus/embedded.ts";
import type { Config } from "../../config/config.ts";
import { standbyPlans } from "../../roles/optimizer/standby.ts";
import { memoryStore } from "../../store/store.ts";
import { type Clock, delay } from "../../support/clock.ts";
import { UnavailableError } from "../../support/errors.ts";
import { systemClock } from "../../support/system-clock.ts";
import type { ChosenBus } from "../bus-choice.ts";
import { type BestSolver, solveBest, solveBestInWorker } from "../simulator/best.ts";
import { serveSimulator } from "../simulator/serve.ts";
import { Simulator } from "../simulator/simulator.ts";
import { intercepted } from "./fault-injector.ts";
import { VirtualClock } from "./virtual-clock.ts";

export interface World {
  readonly simulator: Simulator;
  /** The config under which the roles find this world's controllers. */
  readonly config: Config;
  readonly outside: Outside;
}

export interface Runtime {
  readonly clock: Clock;
  wait(ms: number): Promise<void>;
  connect(config: Config, log: Logger): Promise<Bus>;
  createWorld(context: Context, bus: Bus): Promise<World>;
  readonly solveBest: BestSolver;
}

/** What things take in virtual time: about what they take over loopback, once warm. */
const VIRTUAL_MS = { hop: 0.25, call: 0.5, solve: 20 };

export function virtualRuntime(): Runtime {
  const clock = new VirtualClock();
  const hop = (task: () => void): void => void clock.after(VIRTUAL_MS.hop, task);
  const broker = new EmbeddedBroker(hop);
  return {
    clock,
    wait: (ms) => clock.advance(ms),
    connect: async () => broker.connect(),
    solveBest: async (job) => solveBest(job),
    async createWorld(context, bus) {
      const simulator = new Simulator(context, bus, { overTheAir: hop });
      return { simulator, config: context.config, outside: virtualOutside(clock, simulator) };
    },
  };
}

function virtualOutside(clock: Clock, simulator: Simulator): Outside {
  const remote = async <T>(call: () => Promise<T>): Promise<T> => {
    await delay(clock, VIRTUAL_MS.call);
    return call().finally(() => delay(clock, VIRTUAL_MS.call));
  };
  const within = <T>(deadlineMs: number, answer: Promise<T>): Promise<T> =>
    new Promise((resolve, reject) => {
      const cancel = clock.after(deadlineMs, () => reject(new UnavailableError(`no answer in ${deadlineMs} ms`)));
      answer.then(resolve, reject).finally(cancel);
    });
  const { state, log } = memoryStore();
  return {
    store: () => ({ state: intercepted(state, remote), log: intercepted(log, remote) }),
    solver: () => ({
      plan: (job) => delay(clock, VIRTUAL_MS.solve).then(() => standbyPlans(job)),
      close: async () => {},
    }),
    risClient: () => ({
      surface: (_, ris, deadlineMs) =>
        intercepted(simulator.surfaces.get(ris)!, (call) => within(deadlineMs, remote(call))),
      close: () => {},
    }),
    // opossum keeps real timers. The actuator paces its own retries, so it works without.
    breaker: () => ({ open: false, run: (call) => call(), close: () => {} }),
  };
}

/** The store is in memory whatever the bus, so that a run leaves nothing behind on a shared server. */
export function realRuntime(chosen: ChosenBus): Runtime {
  return {
    clock: systemClock,
    wait: (ms) => delay(systemClock, ms),
    connect: (config, log) => chosen.connect(config, log),
    solveBest: solveBestInWorker,
    async createWorld(context, bus) {
      const simulator = new Simulator(context, bus);
      const store = memoryStore();
      return { simulator, config: await serveSimulator(context, simulator), outside: realOutside(() => store) };
    },
  };
}
