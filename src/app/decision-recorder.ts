import type { Context } from "../bus/context.ts";
import { CsiAssembler, type CsiSet } from "../bus/csi.ts";
import { topics } from "../bus/topics.ts";
import { guardShare } from "../config/config.ts";
import type { GrantDecision } from "../roles/coordinator/reconcile/actions.ts";
import { type Decision, IncidentDecisions } from "../store/decisions.ts";
import type { Bucket } from "../store/store.ts";
import { delay, every } from "../support/clock.ts";
import { messageOf } from "../support/errors.ts";

/** Long enough for a recovery to have finished, and short enough that the aggregators still hold its CSI. */
const DELAY_MS = { first: 200, storm: 800 };
const PAUSE_MS = 1000;
/** Of the decisions that an incident makes between two rounds of writing, the first few and the last are kept. */
const MAX_PER_ROUND = 4;
const MAX_WAITING_INCIDENTS = 1000;
const MAX_ATTEMPTS = 30;
const CSI_REPEAT_MS = 1000;
const CSI_WAIT_MS = 3000;
const MAX_CSI_BYTES = 16 * 2 ** 20;

interface Waiting {
  readonly cell: string;
  readonly decisions: { readonly decision: Decision; readonly serial: number }[];
  failures: number;
}

/** Stores each grant of an incident with its CSI, for `incidents export`. All of the work is done behind the fast path. */
export class DecisionRecorder {
  readonly #context: Context;
  readonly #bucket: Bucket;
  readonly #waiting = new Map<string, Waiting>();
  #serial = 0;
  #working = false;

  constructor(context: Context, bucket: Bucket) {
    this.#context = context;
    this.#bucket = bucket;
  }

  record({ incident, basis, grant, pattern }: GrantDecision): void {
    if (!this.#waiting.has(incident.id) && this.#waiting.size >= MAX_WAITING_INCIDENTS) return;
    const { radio } = this.#context.config;
    const decision: Decision = {
      atMs: incident.updatedAtMs ?? incident.detectedAtMs,
      basis,
      plan: grant.plan,
      pattern,
      demandBps: incident.demandBps,
      downDemandBps: incident.downDemandBps ?? 0,
      bandwidthHz: radio.bandwidthHz,
      powerW: radio.powerW,
      noiseW: radio.noiseW,
      guardShare: guardShare(radio),
    };
    const waiting = this.#waiting.get(incident.id) ?? { cell: incident.cell, decisions: [], failures: 0 };
    waiting.decisions.splice(MAX_PER_ROUND - 1, 1, { decision, serial: this.#serial++ });
    this.#waiting.set(incident.id, waiting);
    if (!this.#working) void this.#work();
  }

  async #work(): Promise<void> {
    const { clock } = this.#context;
    this.#working = true;
    await delay(clock, DELAY_MS.first);
    // Others that have opened meanwhile are a storm, whose recoveries take longer.
    if (this.#waiting.size > 1) await delay(clock, DELAY_MS.storm);
    while (this.#waiting.size > 0) {
      for (const [incident, waiting] of [...this.#waiting]) await this.#writeOrRetry(incident, waiting);
      await delay(clock, PAUSE_MS);
    }
    this.#working = false;
  }

  async #writeOrRetry(incident: string, waiting: Waiting): Promise<void> {
    const batch = [...waiting.decisions];
    try {
      await this.#write(new IncidentDecisions(this.#bucket, incident), waiting.cell, batch);
    } catch (error) {
      if (++waiting.failures < MAX_ATTEMPTS) return;
      this.#context.log.warn({ incident }, `its decisions cannot be exported: ${messageOf(error)}`);
    }
    const newer = waiting.decisions.filter((each) => !batch.includes(each));
    if (newer.length > 0) this.#waiting.set(incident, { ...waiting, decisions: newer, failures: 0 });
    else this.#waiting.delete(incident);
  }

  async #write(stored: IncidentDecisions, cell: string, batch: Waiting["decisions"]): Promise<void> {
    const versionsTried = new Set<string>();
    for (const { decision, serial } of batch) {
      const version = decision.basis.csiVersion;
      if (!versionsTried.has(version) && !(await stored.hasCsi(decision))) {
        const set = await this.#fetchCsi(cell, version);
        if (set && set.values.byteLength <= MAX_CSI_BYTES) await stored.writeCsi(decision, set);
      }
      versionsTried.add(version);
      await stored.write(decision, serial);
    }
    await stored.prune();
  }

  /** Nothing if no aggregator holds that version any more. */
  async #fetchCsi(cell: string, version: string): Promise<CsiSet | undefined> {
    const { bus, bootId, clock } = this.#context;
    // An optimizer in this process has the boot id as its name.
    const replyTo = `${bootId}-recorder`;
    const assembler = new CsiAssembler(this.#context);
    return new Promise((resolve) => {
      const finish = (set?: CsiSet): void => {
        unsubscribe();
        cancelTimeout();
        stopAsking();
        resolve(set);
      };
      const unsubscribe = bus.subscribe(topics.csiReply, replyTo, (chunk) => {
        const set = chunk.cell === cell && chunk.header.version === version ? assembler.add(chunk) : undefined;
        if (set) finish(set);
      });
      const cancelTimeout = clock.after(CSI_WAIT_MS, finish);
      const ask = (): void => bus.publish(topics.csiRequest, cell, { version, optimizer: replyTo });
      const stopAsking = every(clock, CSI_REPEAT_MS, ask, 0);
    });
  }
}
