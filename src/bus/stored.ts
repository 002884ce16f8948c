// The records in the store. A change of meaning needs a new version here, and a migration from the old one.
import { z } from "zod";
import { InputError } from "../model/errors.ts";
import type { Epoch } from "../model/fence.ts";
import { codec } from "./codec.ts";
import { epoch } from "./messages/fields.ts";
import { type Incident, incident } from "./messages/recovery.ts";
import type { Bucket, Store } from "./store.ts";

const VERSION = 1;
const version = z.literal(VERSION, { error: `is not ${VERSION}: a newer release wrote it, so upgrade` });

const storedLease = codec("StoredLease", z.object({ version, epoch, resigned: z.boolean() }));
const storedIncident = codec("StoredIncident", z.object({ version, incident }));

export interface Lease {
  readonly epoch: Epoch;
  readonly resigned: boolean;
}

export interface LeaseEntry {
  /** Absent where there is none, or where it cannot be read. */
  readonly lease?: Lease;
  /** Zero where there is none. */
  readonly revision: number;
}

export async function readLease({ state }: Store): Promise<LeaseEntry> {
  const entry = await state.get("lease");
  if (entry === undefined) return { revision: 0 };
  try {
    return { lease: storedLease.decode(entry.value), revision: entry.revision };
  } catch {
    // Its revision still shows whether somebody renews it, so it lapses like any other.
    return { revision: entry.revision };
  }
}

export function swapLease({ state }: Store, lease: Lease, revision: number): Promise<boolean> {
  return state.swap("lease", storedLease.encode({ version: VERSION, ...lease }), revision);
}

/** Safe to repeat. A closed incident reaches the log before it leaves the state, so a crash between loses nothing. */
export async function writeIncident({ state, log }: Store, record: Incident): Promise<void> {
  const value = storedIncident.encode({ version: VERSION, incident: record });
  const key = `incident.${record.id}`;
  if (record.stage !== "restored") return state.put(key, value);
  await log.put(key, value);
  await state.delete(key);
}

export type OnUnreadable = (key: string, error: InputError) => void;

export async function readIncidents(bucket: Bucket, onUnreadable: OnUnreadable): Promise<Incident[]> {
  return (await bucket.list("incident")).flatMap(({ key, value }) => {
    try {
      return [storedIncident.decode(value).incident];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      onUnreadable(key, error);
      return [];
    }
  });
}
