import type { Logger } from "pino";
import { realHost, startProcess, storeOf } from "../../app/process.ts";
import { ROLES, realOutside, startRoles } from "../../app/roles.ts";
import type { Context } from "../../bus/context.ts";
import type { Config } from "../../config/config.ts";
import { memoryStore } from "../../store/store.ts";
import type { ChosenBus } from "../bus-choice.ts";
import { rehearse } from "../rehearsal.ts";
import { serveSimulator } from "../simulator/serve.ts";
import { Simulator } from "../simulator/simulator.ts";

export interface DemoSystem {
  readonly simulator: Simulator;
  /** The simulator's, for watching the bus. */
  readonly context: Context;
  /** Where the roles serve health and metrics. */
  readonly url: string;
  stop(): Promise<void>;
}

/** The simulator and every role in this process, meeting only over the bus and gRPC. */
export async function startDemoSystem(
  config: Config,
  chosen: ChosenBus,
  log: Logger,
  durable: boolean,
): Promise<DemoSystem> {
  // As `run` and `simulate` do.
  await rehearse();
  const cables = await chosen.connect(config, log);
  const world = realHost(config, cables, log);
  try {
    const simulator = new Simulator(world.context, cables);
    const served = await serveSimulator(world.context, simulator);
    const bus = await chosen.connect(served, log);
    const roles = await startProcess(served, bus, log, (context, routes) =>
      startRoles(context, ROLES, realOutside(durable ? () => storeOf(bus, context) : memoryStore, routes)),
    );
    return { simulator, context: world.context, url: roles.url, stop: () => roles.stop().then(() => world.stop()) };
  } catch (error) {
    await world.stop();
    throw error;
  }
}
