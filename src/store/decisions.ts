// What an incident's grants were decided on. The keys are `decision.<incident>.<time>-<serial>-<CSI>`, and
// `csi.<incident>.<CSI>-<chunk>`, so that decisions share their CSI, and listing the keys is enough to choose or prune.
import { hash } from "node:crypto";
import { z } from "zod";
import { codec, wire } from "../bus/codec.ts";
import { type CsiSet, chunksOf, joinChunks } from "../bus/csi.ts";
import { fraction, ms, pattern, rateBps } from "../bus/messages/fields.ts";
import { plan, plansToWire } from "../bus/messages/plans.ts";
import { basis } from "../bus/messages/recovery.ts";
import { type CsiChunk, csiChunk } from "../bus/messages/telemetry.ts";
import type { Bucket } from "./store.ts";

const VERSION = 1;
const version = z.literal(VERSION, { error: "is that of a newer release, so upgrade to read it" });
/** An incident keeps this many of its first decisions, and as many of its latest. */
const KEPT_AT_EACH_END = 16;

const fields = z.object({
  atMs: ms,
  basis,
  plan,
  pattern: pattern.optional(),
  demandBps: rateBps,
  downDemandBps: rateBps,
  bandwidthHz: z.number().positive(),
  powerW: z.number().positive(),
  noiseW: z.number().positive(),
  guardShare: fraction,
});
/** stored.proto explains each field. */
export type Decision = z.infer<typeof fields>;

const storedDecision = codec(wire.StoredDecision, z.object({ version, ...fields.shape }), plansToWire);
const storedCsi = codec(wire.StoredCsi, z.object({ version, chunk: csiChunk }));

export interface DecisionKey {
  readonly key: string;
  readonly atMs: number;
  readonly serial: number;
  readonly csi: string;
}

/** A CSI version is any text, and a key is not. */
function csiName({ basis }: Pick<Decision, "basis">): string {
  return hash("sha256", basis.csiVersion).slice(0, 16);
}

/** The next decision that is kept, if those between the two may have been pruned. */
export function afterGap(keys: readonly DecisionKey[], key: DecisionKey): DecisionKey | undefined {
  const pruned = keys.length >= 2 * KEPT_AT_EACH_END;
  return pruned && key === keys[KEPT_AT_EACH_END - 1] ? keys[KEPT_AT_EACH_END] : undefined;
}

/** One incident's decisions. */
export class IncidentDecisions {
  readonly #bucket: Bucket;
  readonly #decisionPrefix: string;
  readonly #csiPrefix: string;

  constructor(bucket: Bucket, incident: string) {
    this.#bucket = bucket;
    this.#decisionPrefix = `decision.${incident}`;
    this.#csiPrefix = `csi.${incident}`;
  }

  /** Oldest first. */
  async list(): Promise<DecisionKey[]> {
    const keys = (await this.#bucket.keys(this.#decisionPrefix)).map((key) => {
      const [atMs, serial, csi = ""] = key.slice(this.#decisionPrefix.length + 1).split("-");
      return { key, atMs: Number(atMs), serial: Number(serial), csi };
    });
    return keys.sort((a, b) => a.atMs - b.atMs || a.serial - b.serial);
  }

  async read({ key }: DecisionKey): Promise<Decision | undefined> {
    const entry = await this.#bucket.get(key);
    return entry && storedDecision.decode(entry.value);
  }

  /** `serial` orders the decisions of one millisecond. */
  write(decision: Decision, serial: number): Promise<void> {
    const key = `${this.#decisionPrefix}.${Math.floor(decision.atMs)}-${serial}-${csiName(decision)}`;
    return this.#bucket.put(key, storedDecision.encode({ version: VERSION, ...decision }));
  }

  /** The first chunk is written last, so it stands for the whole set. */
  async hasCsi(decision: Decision): Promise<boolean> {
    return (await this.#bucket.keys(this.#csiPrefix)).includes(this.#csiKey(decision, 0));
  }

  async writeCsi(decision: Decision, set: CsiSet): Promise<void> {
    for (const chunk of chunksOf(set).toReversed()) {
      await this.#bucket.put(this.#csiKey(decision, chunk.index), storedCsi.encode({ version: VERSION, chunk }));
    }
  }

  /** Nothing if any part of it is missing. */
  async readCsi(decision: Decision): Promise<CsiSet | undefined> {
    const chunks: CsiChunk[] = [];
    for (let index = 0; ; index++) {
      const entry = await this.#bucket.get(this.#csiKey(decision, index));
      if (entry === undefined) return joinChunks(chunks);
      chunks.push(storedCsi.decode(entry.value).chunk);
    }
  }

  /** Deletes the decisions between the first and the latest, and the CSI that only they used. */
  async prune(): Promise<void> {
    const kept = await this.list();
    const dropped = kept.splice(KEPT_AT_EACH_END, Math.max(0, kept.length - 2 * KEPT_AT_EACH_END));
    if (dropped.length === 0) return;
    const csiKeys = await this.#bucket.keys(this.#csiPrefix);
    const unused = csiKeys.filter((key) => !kept.some(({ csi }) => key.startsWith(`${this.#csiPrefix}.${csi}-`)));
    for (const key of [...dropped.map(({ key }) => key), ...unused]) await this.#bucket.delete(key);
  }

  #csiKey(decision: Decision, index: number): string {
    return `${this.#csiPrefix}.${csiName(decision)}-${index}`;
  }
}
