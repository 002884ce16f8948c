// How two configs differ, and which of the differences a running process can take.
import { hash } from "node:crypto";
import { isEqual } from "../support/equal.ts";
import type { Config } from "./config.ts";
import { asWritten } from "./descriptor.ts";

/** What all the processes of a cluster should agree on. */
const SHARED = ["cells", "surfaces", "radio", "timers", "policy", "forwarding"] as const;
/** What a pushed config replaces. The other keys describe one host, and come only from its file. */
const PUSHABLE = [...SHARED, "ves", "e2"] as const;

type Section = Exclude<keyof Config, "observe">;

/** A key that is read once, at the start. */
interface FixedKey {
  readonly key: string;
  /** The only role that reads it, if there is just one. */
  readonly role?: string;
  /** `next`, with the value that `running` has for this key. */
  keep(running: Config, next: Config): Config;
}

function fixedSection(key: Section, role?: string): FixedKey {
  return { key, role, keep: (running, next) => ({ ...next, [key]: running[key] }) };
}

function fixedRadioKey(key: string, field: "antennas" | "rxAntennas"): FixedKey {
  return { key, keep: (running, next) => ({ ...next, radio: { ...next.radio, [field]: running.radio[field] } }) };
}

const FIXED: readonly FixedKey[] = [
  fixedSection("cluster"),
  fixedSection("bus"),
  fixedSection("http"),
  fixedSection("controllers", "actuator"),
  fixedSection("ric", "gateway"),
  fixedSection("gateway", "gateway"),
  fixedSection("simulator", "simulator"),
  fixedRadioKey("radio.antennas", "antennas"),
  fixedRadioKey("radio.rx_antennas", "rxAntennas"),
];

/** As much of `wanted` as a running process with these roles can take, and the keys that it cannot. */
export function withoutRestart(
  running: Config,
  wanted: Config,
  roles: readonly string[],
): { config: Config; needsRestart: string[] } {
  let config = wanted;
  const needsRestart: string[] = [];
  for (const { key, role, keep } of FIXED) {
    if (role !== undefined && !roles.includes(role)) continue;
    const kept = keep(running, config);
    if (changedSections(kept, config).length > 0) needsRestart.push(key);
    config = kept;
  }
  return { config, needsRestart };
}

export function changedSections(before: Config, after: Config): Section[] {
  const sections = Object.keys({ ...before, ...after }) as Section[];
  return sections.filter((section) => !isEqual(before[section], after[section]));
}

/**
 * The keys that a posted config would change, and a push cannot. A whole section that it leaves out, such as `bus`,
 * stays as it is. `written` names the sections that it has.
 */
export function unpushableKeys(running: Config, posted: Config, written: readonly string[]): string[] {
  // The served descriptor has no credentials, and must be fit to be posted back.
  const served = (config: Config, section: Section): unknown => asWritten(config[section]);
  const sections = changedSections(running, posted)
    .filter((section) => written.includes(section) && !PUSHABLE.some((pushable) => pushable === section))
    .filter((section) => !isEqual(served(running, section), served(posted, section)));
  return [...sections, ...withoutRestart(running, withPushed(running, posted), []).needsRestart];
}

/** A process's own config, with a pushed one laid over it. */
export function withPushed(own: Config, pushed: Config): Config {
  const sections = Object.fromEntries(PUSHABLE.map((section) => [section, pushed[section]]));
  // A served config has the states in polar form, and their rounding must not count as a change when it is posted back.
  const surfaces = digest(own, ["surfaces"]) === digest(pushed, ["surfaces"]) ? own.surfaces : pushed.surfaces;
  // Only a process with a RIC can have E2 nodes.
  return { ...own, ...sections, surfaces, ...(own.ric === undefined && { e2: own.e2 }) };
}

/** Ignores the order of keys, cells and surfaces, and the rounding between the polar and complex form of a state. */
function canonical(key: string, value: unknown): unknown {
  if (value instanceof Map) return [...value.keys()].sort().map((id) => value.get(id));
  if (key === "states") return (value as number[][]).flat().map((part) => Math.round(part * 1e9));
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

function digest(config: Config, sections: readonly Section[]): string {
  const values = sections.map((section) => config[section]);
  return hash("sha256", JSON.stringify(values, canonical)).slice(0, 12);
}

/** A digest of a config. It is the same for files that differ only in layout, or in the keys of one host. */
export function configDigest(config: Config): string {
  return digest(config, SHARED);
}

/** Changes whenever a key that a push can replace does. */
export function pushableDigest(config: Config): string {
  return digest(config, PUSHABLE);
}
