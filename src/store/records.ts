// The records in the store. A change of meaning needs a new version here, and a migration from the old one.
import protobuf from "protobufjs";
import { z } from "zod";
import { codec, wire } from "../bus/codec.ts";
import { epoch } from "../bus/messages/fields.ts";
import { type ConfigPush, configPush } from "../bus/messages/process.ts";
import { incident } from "../bus/messages/status.ts";
import type { Epoch } from "../model/fence.ts";
import type { Incident } from "../model/incident.ts";
import { InputError } from "../support/errors.ts";
import type { Bucket, Entry, Store } from "./store.ts";

const VERSION = 1;
const version = z.literal(VERSION);
/** All that every version has in common. */
const versioned = new protobuf.Type("Versioned").add(new protobuf.Field("version", 1, "uint32"));

const storedLease = codec(wire.StoredLease, z.object({ version, epoch, resigned: z.boolean() }));
const storedIncident = codec(wire.StoredIncident, z.object({ version, incident }));

const storedPush = codec(wire.StoredPush, z.object({ version, push: configPush }));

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

const PUSH_KEY = "pushed-config";

/** The config that was last posted to a gateway. One that cannot be read counts as none. */
export async function readPush({ state }: Store): Promise<ConfigPush | undefined> {
  const entry = await state.get(PUSH_KEY);
  try {
    return entry && storedPush.decode(entry.value).push;
  } catch {
    return undefined;
  }
}

export function writePush({ state }: Store, push: ConfigPush): Promise<void> {
  return state.put(PUSH_KEY, storedPush.encode({ version: VERSION, push }));
}

export function deletePush({ state }: Store): Promise<void> {
  return state.delete(PUSH_KEY);
}

function isNewer(entry: Entry | undefined): boolean {
  try {
    return entry !== undefined && versioned.toObject(versioned.decode(entry.value)).version > VERSION;
  } catch {
    return false;
  }
}

export const INCIDENT_PREFIX = "incident";

function keyOf({ id }: Incident): string {
  return `${INCIDENT_PREFIX}.${id}`;
}

/**
 * Safe to repeat, and safe from a deposed leader: the log is written once, and nothing in it is opened again. A closed
 * incident reaches the log before it leaves the state, so a crash between loses nothing.
 */
export async function writeIncident({ state, log }: Store, record: Incident): Promise<void> {
  const key = keyOf(record);
  const value = storedIncident.encode({ version: VERSION, incident: record });
  if (record.stage === "restored") await log.swap(key, value, 0);
  const closed = record.stage === "restored" || (await log.get(key)) !== undefined;
  if (isNewer(await state.get(key))) return;
  await (closed ? state.delete(key) : state.put(key, value));
}

export type OnUnreadable = (key: string, error: InputError) => void;

export function decodeIncident(entry: Entry, onUnreadable: OnUnreadable): Incident | undefined {
  try {
    if (isNewer(entry)) throw new InputError("a newer release wrote it, so upgrade to read it");
    return storedIncident.decode(entry.value).incident;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    onUnreadable(entry.key, error);
    return undefined;
  }
}

export async function readIncidents(bucket: Bucket, onUnreadable: OnUnreadable): Promise<Incident[]> {
  return (await bucket.list(INCIDENT_PREFIX)).flatMap((entry) => decodeIncident(entry, onUnreadable) ?? []);
}
