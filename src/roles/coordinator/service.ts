import type { Context } from "../../bus/context.ts";
import { topics } from "../../bus/topics.ts";
import type { Incident } from "../../model/incident.ts";
import type { Store } from "../../store/store.ts";
import { every } from "../../support/clock.ts";
import { Coordinator, type CoordinatorEvent } from "./coordinator.ts";
import { Election } from "./election/election.ts";
import { type Mandate, observerMandate } from "./election/observer.ts";
import { Journal } from "./journal.ts";
import { coordinatorMetrics } from "./metrics.ts";
import type { Action } from "./reconcile/leader.ts";

const TICK_MS = 25;
const JOURNAL_MS = 100;

export function startCoordinator(context: Context, store: Store): void {
  const { config, clock, bus, log, metrics } = context;
  const coordinator = new Coordinator(config);
  const journal = new Journal(store, log);
  const count = coordinatorMetrics(metrics, coordinator, journal);
  const onWin = (incidents: readonly Incident[]): void => {
    step({ kind: "stored", incidents });
    for (const incident of coordinator.incidents) journal.record(incident);
  };
  const election: Mandate = config.observe ? observerMandate(context) : new Election(context, store, onWin);

  function perform(action: Action): void {
    if (config.observe && (action.kind === "command-ris" || action.kind === "command-cell")) return;
    if (action.kind === "command-ris") bus.publish(topics.pattern, action.ris, action.command);
    else if (action.kind === "command-cell") bus.publish(topics.plan, action.cell, action.command);
    else if (action.kind === "solve") bus.publish(topics.solve, action.cell, action.request);
    else if (action.kind === "status") bus.publish(topics.status, action.cell, action.status);
    else {
      const { incident, before } = action;
      if (!config.observe) journal.record(incident);
      count(incident, before);
      if (incident.stage !== before?.stage) log.info({ incident }, `incident ${incident.stage}`);
    }
  }

  function step(event: CoordinatorEvent): void {
    const { epoch } = election;
    const wasCommanding = coordinator.commanding;
    for (const action of coordinator.step(event, { nowMs: clock.now(), wallMs: clock.wallMs() }, epoch))
      perform(action);
    if (coordinator.commanding !== wasCommanding)
      log.info({ epoch }, wasCommanding ? "following" : config.observe ? "observing" : "leading");
  }

  bus.subscribe(topics.links, "*", ({ cells }, detector) => step({ kind: "links", detector, states: cells }));
  bus.subscribe(topics.policy, "*", (update) => step({ kind: "policy", update }));
  bus.subscribe(topics.inputs, "*", (inputs, cell) => step({ kind: "inputs", cell, inputs }));
  bus.subscribe(topics.solved, "*", (solved, cell) => step({ kind: "solved", cell, solved }));
  bus.subscribe(topics.status, "*", (status, cell) => step({ kind: "status", cell, status }));
  bus.subscribe(topics.cellState, "*", (state, cell) => {
    election.notice(state.fence);
    step({ kind: "cell-state", cell, state });
  });
  bus.subscribe(topics.risState, "*", (state, ris) => {
    election.notice(state.reading?.fence);
    step({ kind: "ris-state", ris, state });
  });
  every(clock, TICK_MS, () => step({ kind: "tick" }));
  every(clock, JOURNAL_MS, () => void journal.flush());

  // The first flush may be one that began before the last change.
  context.onStop(() => election.resign(() => journal.flush().then(() => journal.flush())));
}
