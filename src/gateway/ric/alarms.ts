import { z } from "zod";
import { everyAsConfigured } from "../../bus/context.ts";
import type { Xapp } from "../gateway.ts";
import { AlarmConditions, type AlarmKind } from "./alarm-conditions.ts";
import { readOptionalList, retryingTask } from "./rest.ts";

/**
 * How often the manager's list is read, and the definitions are posted while an alarm is active. A restart keeps its
 * active alarms and forgets their definitions, and it then crashes on its next repeat of them, 30 s after its start.
 */
const CHECK_MS = 5000;

interface Definition {
  readonly alarmId: number;
  readonly severity: "CRITICAL" | "MAJOR" | "MINOR";
  readonly alarmText: string;
  readonly operationInstructions: string;
}

const DEFINITIONS: Readonly<Record<AlarmKind, Definition>> = {
  cut: {
    alarmId: 74_001,
    severity: "MAJOR",
    alarmText: "BACKHAUL CABLE CUT",
    operationInstructions: "Repair the cell's cable.",
  },
  short: {
    alarmId: 74_002,
    severity: "CRITICAL",
    alarmText: "BACKHAUL RECOVERY SHORT OF DEMAND",
    operationInstructions: "Repair this cable first. Meanwhile raise the cell's priority, or lower keep_back.",
  },
  ris: {
    alarmId: 74_003,
    severity: "MAJOR",
    alarmText: "RIS UNREACHABLE",
    operationInstructions: "Check the RIS's controller and the network to it.",
  },
  unarmed: {
    alarmId: 74_004,
    severity: "MINOR",
    alarmText: "CELL UNARMED",
    operationInstructions: "Check that the cell's agent runs and sends CSI, and that its neighbours have spare.",
  },
};
const KINDS = Object.keys(DEFINITIONS) as AlarmKind[];

const activeAlarm = z.object({
  managedObjectId: z.string(),
  applicationId: z.string(),
  specificProblem: z.number(),
  identifyingInfo: z.string(),
});

/**
 * Keeps the alarm manager's active alarms in line with the cluster's state, so that after a restart of either side none
 * is missing or stuck.
 */
class AlarmManager {
  readonly #xapp: Xapp;
  readonly #url: string;
  readonly #conditions: AlarmConditions;
  readonly #raised = new Map(KINDS.map((kind) => [kind, new Set<string>()]));
  #checkAtMs = Number.NEGATIVE_INFINITY;

  constructor(xapp: Xapp, url: string, conditions: AlarmConditions) {
    this.#xapp = xapp;
    this.#url = `${url}/ric/v1/alarms`;
    this.#conditions = conditions;
  }

  async reconcile(): Promise<void> {
    const { config, clock } = this.#xapp;
    let defined = false;
    if (clock.now() >= this.#checkAtMs) {
      await this.#readActive();
      defined = [...this.#raised.values()].some(({ size }) => size > 0);
      if (defined) await this.#define();
      this.#checkAtMs = clock.now() + CHECK_MS;
    }
    for (const [kind, raised] of this.#raised) {
      for (const id of new Set([...raised, ...(kind === "ris" ? config.surfaces : config.cells).keys()])) {
        const verdict = this.#conditions.verdict(kind, id, clock.now());
        if (verdict === undefined || Boolean(verdict) === raised.has(id)) continue;
        // A restarted manager has forgotten the definitions, and would drop the alarm with a 200.
        if (!defined) await this.#define();
        defined = true;
        await this.#tell(kind, id, verdict);
        if (verdict) raised.add(id);
        else raised.delete(id);
      }
    }
  }

  async #readActive(): Promise<void> {
    const { rest, config, ric } = this.#xapp;
    const active = await readOptionalList(rest, `${this.#url}/active`, activeAlarm);
    const ours = active?.filter(
      (alarm) => alarm.applicationId === ric.name && alarm.managedObjectId === config.cluster,
    );
    if (ours === undefined) return;
    for (const kind of KINDS) {
      const ofKind = ours.filter(({ specificProblem }) => specificProblem === DEFINITIONS[kind].alarmId);
      this.#raised.set(kind, new Set(ofKind.map(({ identifyingInfo }) => identifyingInfo)));
    }
  }

  async #define(): Promise<void> {
    const alarmdefinitions = Object.values(DEFINITIONS).map(({ severity: _severity, ...definition }) => ({
      ...definition,
      eventType: "communication",
    }));
    await this.#xapp.rest("POST", `${this.#url}/define`, { alarmdefinitions });
  }

  async #tell(kind: AlarmKind, id: string, verdict: string | false): Promise<void> {
    const { rest, config, ric, log } = this.#xapp;
    const { alarmId, severity, alarmText } = DEFINITIONS[kind];
    await rest(verdict ? "POST" : "DELETE", this.#url, {
      managedObjectId: config.cluster,
      applicationId: ric.name,
      specificProblem: alarmId,
      perceivedSeverity: severity,
      identifyingInfo: id,
      additionalInfo: verdict || "",
      AlarmAction: verdict ? "RAISE" : "CLEAR",
    });
    log.info({ alarm: alarmText, id }, verdict ? "raised a RIC alarm" : "cleared a RIC alarm");
  }
}

export function startAlarms(xapp: Xapp): void {
  const { ric, cluster, clock } = xapp;
  if (ric.alarmManager === undefined) return;
  const conditions = new AlarmConditions(xapp, ric.unarmedGraceMs);
  const manager = new AlarmManager(xapp, ric.alarmManager, conditions);
  cluster.onStatus((status, cell) => conditions.observeCell(cell, status, clock.now()));
  cluster.onRisState((state, ris) => conditions.observeRis(ris, state, clock.now()));
  everyAsConfigured(
    xapp,
    ({ timers }) => timers.repeatMs,
    retryingTask(xapp, "reporting alarms", () => manager.reconcile()),
  );
}
