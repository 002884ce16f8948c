// The simulator as the other processes meet it: surfaces over gRPC, faults over the bus, and the truth in metrics.
import { Gauge } from "prom-client";
import type { Context } from "../../bus/context.ts";
import { faultDoneTopic, faultTopic } from "../../bus/faults.ts";
import type { Config, SurfaceConfig } from "../../config/config.ts";
import type { Surface } from "../../ris/controller.ts";
import { type RisServer, serveSurfaces } from "../../ris/server.ts";
import { formatAddress, parseAddress } from "../../support/address.ts";
import { InputError, messageOf } from "../../support/errors.ts";
import { Best, solveBestInWorker } from "./best.ts";
import type { Simulator } from "./simulator.ts";
import { truthOf, truthRequestTopic, truthTopic } from "./truth.ts";

/** Returns the config with each controller's address as it was bound, which differs where a port was 0. */
export async function serveSimulator(context: Context, simulator: Simulator, listen?: string): Promise<Config> {
  const { config, log } = context;
  const controllers = new Controllers(context, simulator, listen);
  const surfaces = await controllers.serve();
  context.onConfigChange(() => {
    controllers.serve().catch((error) => log.error(messageOf(error)));
  });
  takeFaults(context, simulator);
  tellTruth(context, simulator);
  registerMetrics(context, simulator);
  return { ...config, surfaces };
}

/** One gRPC server for each address. One that has lost all its surfaces stays, and answers that it has none. */
class Controllers {
  readonly #context: Context;
  readonly #simulator: Simulator;
  readonly #listen: string | undefined;
  readonly #servers = new Map<string, { readonly behind: Map<string, Surface>; readonly server: Promise<RisServer> }>();

  constructor(context: Context, simulator: Simulator, listen: string | undefined) {
    this.#context = context;
    this.#simulator = simulator;
    this.#listen = listen;
  }

  async serve(): Promise<Map<string, SurfaceConfig>> {
    const surfaces = [...this.#simulator.config.surfaces.values()];
    for (const { behind } of this.#servers.values()) behind.clear();
    const served = surfaces.map(async (surface): Promise<[string, SurfaceConfig]> => {
      const { address } = await this.#add(surface.id, this.#listen ?? surface.controller);
      return [surface.id, { ...surface, controller: formatAddress(address) }];
    });
    return new Map(await Promise.all(served));
  }

  #add(ris: string, address: string): Promise<RisServer> {
    if (!this.#servers.has(address)) {
      const behind = new Map<string, Surface>();
      const server = serveSurfaces(behind, parseAddress(address)!);
      this.#servers.set(address, { behind, server });
      server.then(
        ({ close }) => this.#context.onStop(close),
        () => this.#servers.delete(address),
      );
    }
    const { behind, server } = this.#servers.get(address)!;
    behind.set(ris, this.#simulator.surfaces.get(ris)!);
    return server;
  }
}

function tellTruth({ bus, clock, log }: Context, simulator: Simulator): void {
  const best = new Best(simulator, () => clock.now(), solveBestInWorker);
  bus.subscribe(truthRequestTopic, "*", (request, id) => {
    truthOf(simulator, best, request)
      .then((truth) => bus.publish(truthTopic, id, truth))
      .catch((error) => log.error({ err: error }, "could not judge the cells"));
  });
}

function takeFaults({ bus, log }: Context, simulator: Simulator): void {
  bus.subscribe(faultTopic, "*", (fault, request) => {
    try {
      simulator.apply(fault);
      bus.publish(faultDoneTopic, request, { refusal: "" });
      log.info(fault, "fault");
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      bus.publish(faultDoneTopic, request, { refusal: error.message });
    }
  });
}

function registerMetrics({ metrics }: Context, simulator: Simulator): void {
  new Gauge({
    name: "backhaul_simulated_survivability_ratio",
    help: "The share of each cell's demand that really arrives, as the simulator judges it.",
    labelNames: ["cell"],
    registers: [metrics],
    collect() {
      this.reset();
      for (const cell of simulator.cells.keys()) this.set({ cell }, simulator.delivery(cell).survivability);
    },
  });
}
