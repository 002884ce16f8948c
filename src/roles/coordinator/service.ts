import type { Context } from "../../bus/context.ts";
import { topics, verbatim } from "../../bus/topics.ts";
import type { Incident } from "../../model/incident.ts";
import type { Store } from "../../store/store.ts";
import { every } from "../../support/clock.ts";
import { Coordinator, type CoordinatorEvent } from "./coordinator.ts";
import { Election } from "./election/election.ts";
import { type Mandate, observerMandate } from "./election/observer.ts";
import { Journal } from "./journal.ts";
import { coordinatorMetrics } from "./metrics.ts";
import type { Action, GrantDecision } from "./reconcile/actions.ts";
import type { Moment } from "./state/incidents.ts";

const TICK_MS = 25;
const JOURNAL_MS = 100;
/** Under --observe the coordinator plans and reports, and commands nobody. */
const OBSERVERS_ACTIONS: readonly Action["kind"][] = ["solve", "status", "record"];

export function startCoordinator(context: Context, store: Store, onDecision?: (decision: GrantDecision) => void): void {
  const { clock, bus, log, metrics } = context;
  const { observe } = context.config;
  const coordinator = new Coordinator(context.config);
  const journal = new Journal(store, log);
  const count = coordinatorMetrics(metrics, coordinator, journal);
  const onWin = (incidents: readonly Incident[]): void => {
    step({ kind: "stored", incidents });
    for (const incident of coordinator.incidents) journal.record(incident);
  };
  const election: Mandate = observe ? observerMandate(context) : new Election(context, store, onWin);

  const moment = (): Moment => ({ nowMs: clock.now(), wallMs: clock.wallMs() });
  let readyDue = false;
  let commanding = false;

  function perform(action: Action): void {
    if (observe && !OBSERVERS_ACTIONS.includes(action.kind)) return;
    if (action.kind === "command-ris") bus.publish(topics.pattern, action.ris, action.command);
    else if (action.kind === "command-cell") bus.publish(topics.plan, action.cell, action.command);
    else if (action.kind === "solve") bus.publish(topics.solve, action.cell, action.request);
    else if (action.kind === "sound") bus.publish(topics.csiWanted, action.cell, { fresh: true });
    else if (action.kind === "status") bus.publish(topics.status, action.cell, action.status);
    else if (action.kind === "result") bus.publish(topics.operationResult, action.cell, action.result);
    else if (action.kind === "decision") onDecision?.(action);
    else record(action.incident, action.before);
  }

  function record(incident: Incident, before: Incident | undefined): void {
    if (!observe) journal.record(incident);
    count(incident, before);
    if (incident.stage !== before?.stage)
      log.info({ incident: { ...incident, history: undefined } }, `incident ${incident.stage}`);
  }

  /** Messages that arrive together are all taken in before anything is decided, so a storm is decided once. */
  function step(event: CoordinatorEvent): void {
    coordinator.step(event, moment(), election.epoch);
    if (readyDue) return;
    readyDue = true;
    queueMicrotask(ready);
  }

  function ready(): void {
    const { epoch } = election;
    readyDue = false;
    try {
      for (const action of coordinator.ready(moment(), epoch)) perform(action);
    } catch (error) {
      log.error({ err: error }, "the coordinator failed to decide. Please report it");
    }
    if (coordinator.commanding === commanding) return;
    commanding = coordinator.commanding;
    log.info({ epoch }, commanding ? (observe ? "observing" : "leading") : "following");
  }

  context.onConfigChange((config) => step({ kind: "config", config }));
  bus.subscribe(topics.pilots, "*", (pilots, cell) => step({ kind: "pilots", cell, pilots }));
  if (!observe) bus.subscribe(topics.operation, "*", (operation, cell) => step({ kind: "operation", cell, operation }));
  bus.subscribe(topics.links, "*", ({ cells }, detector) => step({ kind: "links", detector, states: cells }));
  bus.subscribe(topics.policy, "*", (update) => step({ kind: "policy", update }));
  bus.subscribe(topics.inputs, "*", (inputs, cell) => step({ kind: "inputs", cell, inputs }));
  bus.subscribe(topics.solved, "*", (solved, cell) => step({ kind: "solved", cell, solved }));
  // A leader hears its own statuses too, and need not decode them.
  bus.subscribe(verbatim(topics.status), "*", (bytes, cell) => {
    if (election.epoch === undefined) step({ kind: "status", cell, status: topics.status.codec.decode(bytes) });
  });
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
