// The agent at the core's end of the cables. It sends each cell's traffic where that cell's route says.
import { Gauge } from "prom-client";
import type { Context } from "../../bus/context.ts";
import type { Route } from "../../bus/messages/forwarding.ts";
import { topics } from "../../bus/topics.ts";
import type { Config } from "../../config/config.ts";
import type { Forwarding } from "../../config/forwarding.ts";
import { Dataplane } from "../../dataplane/dataplane.ts";
import { probeAddressOf, routerLayout } from "../../dataplane/layout.ts";
import { Probes } from "../../dataplane/probes.ts";
import { StateFile } from "../../dataplane/state-file.ts";
import { sum } from "../../model/plan.ts";
import { InputError, UnavailableError } from "../../support/errors.ts";
import { Routes } from "./routes.ts";

type Saved = Routes["overAir"];

/** Runs the router on this host until the process stops. Throws if it cannot build its tunnels. */
export async function startRouter(context: Context, stateFolder: string): Promise<void> {
  const { forwarding } = context.config;
  if (!forwarding) throw new InputError("the config has no forwarding section. Add one: see docs/cells.md.");
  const file = new StateFile<Saved>(stateFolder, undefined, context.log);
  const saved = await file.read();
  const dataplane = new Dataplane(routerLayout(forwarding), context);
  const routes = new Routes((await dataplane.inherited()) ? saved : undefined);
  const router = new Router(context, { forwarding, dataplane, routes, file });
  context.onStop(() => router.stop());
  await router.start();
  if (dataplane.fault !== undefined) throw new UnavailableError(dataplane.fault);
  context.bus.subscribe(topics.route, "*", (route, cell) => router.hear(cell, route));
  context.onConfigChange((config) => router.reconfigure(config));
  registerMetrics(context, dataplane, routes);
}

interface RouterParts {
  readonly forwarding: Forwarding;
  readonly dataplane: Dataplane;
  readonly routes: Routes;
  readonly file: StateFile<Saved>;
}

class Router {
  readonly #context: Context;
  readonly #parts: RouterParts;
  readonly #probes: Probes;
  #scale: number;
  #cells: ReadonlySet<string>;
  #applying: Promise<void> = Promise.resolve();
  #saving: Promise<void> | undefined;

  constructor(context: Context, parts: RouterParts) {
    this.#context = context;
    this.#parts = parts;
    this.#probes = new Probes(context.clock, () => parts.dataplane.layout);
    this.#scale = parts.forwarding.scale;
    this.#cells = new Set(parts.forwarding.cells.map(({ cell }) => cell));
  }

  start(): Promise<void> {
    this.#apply();
    return this.#parts.dataplane.reconcile();
  }

  hear(cell: string, route: Route): void {
    if (this.#cells.has(cell) && this.#parts.routes.hear(cell, route)) {
      this.#apply();
      this.#followDrill(cell, route);
    }
    // A cell on the air could not hear the answer.
    if (!route.onAir) void this.#applying.then(() => this.#answer(cell, route));
  }

  /** A config with no forwarding section changes nothing, because only `--clean` may take the tunnels away. */
  reconfigure({ forwarding }: Config): void {
    if (forwarding === undefined) return;
    const cells = new Set(forwarding.cells.map(({ cell }) => cell));
    for (const cell of this.#cells) if (!cells.has(cell)) this.#probes.end(probeAddressOf(cell));
    this.#scale = forwarding.scale;
    this.#cells = cells;
    this.#parts.routes.keepOnly(cells);
    this.#apply();
    void this.#parts.dataplane.reconcile(routerLayout(forwarding));
  }

  async stop(): Promise<void> {
    this.#probes.endAll();
    await Promise.all([this.#parts.dataplane.close(), this.#saving]);
  }

  #apply(): void {
    const { dataplane, routes, file } = this.#parts;
    this.#applying = dataplane.setSplits(routes.splits(this.#scale));
    this.#saving = this.#applying.then(() => file.save(routes.overAir));
  }

  #followDrill(cell: string, { probesOnly, hops }: Route): void {
    if (probesOnly) this.#probes.exchange(probeAddressOf(cell), this.#scale * sum(hops.map(({ downBps }) => downBps)));
    else this.#probes.end(probeAddressOf(cell));
  }

  #answer(cell: string, { sequence }: Route): void {
    const unlisted = `its config's forwarding section does not list ${cell}.`;
    this.#context.bus.publish(topics.routerState, cell, {
      fault: this.#cells.has(cell) ? (this.#parts.dataplane.fault ?? "") : unlisted,
      sequence,
      probesArriving: this.#probes.shareArrivingFrom(probeAddressOf(cell)),
    });
  }
}

function registerMetrics({ metrics }: Context, dataplane: Dataplane, routes: Routes): void {
  new Gauge({
    name: "backhaul_router_applied",
    help: "1 while the kernel has the router's tunnels and routes.",
    registers: [metrics],
    collect() {
      this.set(Number(dataplane.fault === undefined));
    },
  });
  new Gauge({
    name: "backhaul_router_cells_on_air",
    help: "The cells whose traffic the router sends through their helpers.",
    registers: [metrics],
    collect() {
      this.set(routes.overAir.filter(([, { probesOnly }]) => !probesOnly).length);
    },
  });
}
