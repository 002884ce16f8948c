// The simulator as the other processes meet it: surfaces over gRPC, faults over the bus, and the truth in metrics.
import { Gauge } from "prom-client";
import type { Context } from "../../bus/context.ts";
import { faultDoneTopic, faultTopic } from "../../bus/faults.ts";
import type { Config, SurfaceConfig } from "../../config/config.ts";
import { survivability } from "../../radio/problem.ts";
import { serveSurfaces } from "../../ris/server.ts";
import { formatAddress, parseAddress } from "../../support/address.ts";
import { InputError } from "../../support/errors.ts";
import type { Simulator } from "./simulator.ts";
import { truthOf, truthRequestTopic, truthTopic } from "./truth.ts";

/** Returns the config with each controller's address as it was bound, which differs where a port was 0. */
export async function serveSimulator(context: Context, simulator: Simulator, listen?: string): Promise<Config> {
  const { config, bus, onStop } = context;
  const surfaces = new Map(config.surfaces);
  const addressOf = ({ controller }: SurfaceConfig): string => listen ?? controller;
  for (const controller of new Set([...surfaces.values()].map(addressOf))) {
    const behind = [...config.surfaces.values()].filter((surface) => addressOf(surface) === controller);
    const server = await serveSurfaces(
      new Map(behind.map(({ id }) => [id, simulator.surfaces.get(id)!])),
      parseAddress(controller)!,
    );
    onStop(() => server.close());
    for (const surface of behind) surfaces.set(surface.id, { ...surface, controller: formatAddress(server.address) });
  }
  takeFaults(context, simulator);
  bus.subscribe(truthRequestTopic, "*", (request, id) =>
    bus.publish(truthTopic, id, truthOf(simulator, config, request)),
  );
  registerMetrics(context, simulator);
  return { ...config, surfaces };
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
      for (const cell of simulator.cells.keys()) {
        const { deliveredBps, demandBps } = simulator.delivery(cell);
        this.set({ cell }, survivability(deliveredBps, demandBps));
      }
    },
  });
}
