import { Hono } from "hono";
import { type Context, extendContext } from "../bus/context.ts";
import { startGateway } from "../gateway/service.ts";
import { GrpcRisClient, type RisClient } from "../ris/client.ts";
import { type Breaker, opossumBreaker } from "../roles/actuator/breaker.ts";
import { startActuator } from "../roles/actuator/service.ts";
import { startAggregator } from "../roles/aggregator/service.ts";
import { startCoordinator } from "../roles/coordinator/service.ts";
import { startDetector } from "../roles/detector/service.ts";
import { startOptimizer } from "../roles/optimizer/service.ts";
import { type Solver, SolverThread } from "../roles/optimizer/solver-thread.ts";
import type { Store } from "../store/store.ts";
import type { TlsFiles } from "../support/tls.ts";
import { DecisionRecorder } from "./decision-recorder.ts";
import { logOperationWarnings } from "./operation-warnings.ts";
import { Pushes } from "./reload/pushes.ts";
import type { Reloader } from "./reload/reloader.ts";

/** The roles that recover a cell. They open no socket of their own, and so also run in virtual time. */
export const CORE_ROLES = ["detector", "aggregator", "optimizer", "coordinator", "actuator"] as const;
export const ROLES = [...CORE_ROLES, "gateway"] as const;
export type Role = (typeof ROLES)[number];

/** What the roles need from the world, made only when a role asks. Virtual time brings its own. */
export interface Outside {
  store(): Store;
  solver(): Solver;
  risClient(tls: TlsFiles | undefined): RisClient;
  breaker(): Breaker;
  /** The process's HTTP server. Without one, the gateway's routes are served to nobody. */
  readonly routes?: Hono;
  /** Without one, the gateway takes no posted config. */
  readonly reloader?: Reloader;
}

export function realOutside(openStore: () => Store, routes?: Hono, reloader?: Reloader): Outside {
  let store: Store | undefined;
  return {
    store: () => {
      store ??= openStore();
      return store;
    },
    solver: () => new SolverThread(),
    risClient: (tls) => new GrpcRisClient(tls),
    breaker: opossumBreaker,
    routes,
    reloader,
  };
}

const STARTERS: Readonly<Record<Role, (context: Context, outside: Outside) => void | Promise<void>>> = {
  detector: startDetector,
  aggregator: startAggregator,
  optimizer: (context, outside) => startOptimizer(context, outside.solver()),
  coordinator: (context, outside) => {
    const store = outside.store();
    const recorder =
      store.decisions && !context.config.observe ? new DecisionRecorder(context, store.decisions) : undefined;
    startCoordinator(context, store, (decision) => recorder?.record(decision));
    logOperationWarnings(context);
  },
  actuator: (context, outside) =>
    startActuator(context, outside.risClient(context.config.controllers.tls), () => outside.breaker()),
  gateway: (context, outside) => {
    const { routes = new Hono(), reloader } = outside;
    const store = outside.store();
    const configInbox = reloader && new Pushes(context, store, reloader);
    return startGateway(extendContext(context, { store, routes, configInbox }));
  },
};

/** The core roles are running when this returns. The promise is for the gateway's listeners. */
export function startRoles(context: Context, roles: readonly Role[], outside: Outside): Promise<void> {
  const started = [...new Set(roles)].map((role) =>
    STARTERS[role](extendContext(context, { log: context.log.child({ role }) }), outside),
  );
  return Promise.all(started).then(() => {});
}
