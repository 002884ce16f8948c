import { dirname, resolve } from "node:path";
import { z } from "zod";
import type { Config } from "../../config/config.ts";
import { resolveConfig } from "../../config/load.ts";
import { CONFIG_VERSION } from "../../config/schema.ts";
import { sitesNamedBy } from "../../config/sites.ts";
import type { Sites } from "../../files/sites/sites.ts";
import { readTrace, type TracePoint } from "../../files/trace.ts";
import { type LineOf, readYaml } from "../../files/yaml.ts";
import { InputError } from "../../support/errors.ts";
import { check, KeyError } from "../../support/schema-issue.ts";
import { MAX_SCENARIO_MS, type Names, type StepSchema, stepSchemas, type TimedAction, type Traces } from "./steps.ts";

const MAX_ACTIONS = 100_000;

/** An action, with the step of the file that it comes from. */
export type Cue = TimedAction & {
  readonly line: number;
  /** The step as the user wrote it, without its time. */
  readonly text: string;
};

export interface Scenario {
  readonly name: string;
  readonly config: Config;
  /** In order of time, which counts from when every cell is armed. */
  readonly cues: readonly Cue[];
}

/** Set for a system that is already running. `names` are absent until it has been asked. */
export interface Attached {
  readonly names?: Names;
}

const keys = z.record(z.string(), z.unknown());
const anything = z.unknown().optional();

const outline = z.strictObject({
  version: z.literal(1, "is not 1, the only version that this release reads").default(1),
  name: z.union([z.string().max(200), z.number().transform(String)]).optional(),
  network: z
    .strictObject({
      preset: anything,
      seed: anything,
      traffic: anything,
      eta: anything,
      switch_ms: anything,
      csi_error: anything,
      fading: anything,
      cells: anything,
      sites: anything,
      surfaces: anything,
      capacity_bps: anything,
      elements: anything,
      bits: anything,
      priorities: z.record(z.string(), z.int().min(-1000).max(1000)).default({}),
    })
    .prefault({}),
  radio: keys.optional(),
  timers: keys.optional(),
  policy: keys.optional(),
  steps: z.array(keys).min(1).max(10_000),
});

/** Runs a check that knows only part of the file, and puts its complaint in the right place. */
function relocated<T>(move: (path: readonly PropertyKey[]) => PropertyKey[], run: () => T): T {
  try {
    return run();
  } catch (error) {
    throw error instanceof KeyError ? new KeyError(move(error.path), error.complaint, move(error.lookAt)) : error;
  }
}

function configOf({ network, radio, timers, policy }: z.output<typeof outline>, sites: Sites | undefined): Config {
  const { cells, sites: file, surfaces, capacity_bps, elements, bits, priorities, ...simulator } = network;
  if (file !== undefined && (cells ?? surfaces) !== undefined) {
    throw new KeyError(["network", "sites"], "has its own cells and surfaces. Remove it, or remove their counts");
  }
  const shared = { capacity_bps, elements, bits, controller: "127.0.0.1:0" };
  const input = {
    version: CONFIG_VERSION,
    ...(file === undefined ? { grid: { cells: cells ?? 8, surfaces, ...shared } } : { sites: { file, ...shared } }),
    simulator,
    radio,
    policy,
    timers: { wait_to_restore_ms: 1000, ...timers },
  };
  const inNetwork = ([first, ...rest]: readonly PropertyKey[]): PropertyKey[] => [
    first === "radio" || first === "timers" || first === "policy" ? first : "network",
    ...rest.map((key) => (first === "sites" && key === "file" ? "sites" : key)),
  ];
  const config = relocated(inNetwork, () => resolveConfig(input, sites));
  const unknownCell = Object.keys(priorities).find((cell) => !config.cells.has(cell));
  if (unknownCell !== undefined) throw new KeyError(["network", "priorities", unknownCell], "is an unknown cell");
  return {
    ...config,
    cells: new Map([...config.cells].map(([id, cell]) => [id, { ...cell, priority: priorities[id] ?? 0 }])),
  };
}

function textOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(textOf).join(", ");
  if (typeof value !== "object" || value === null) return String(value);
  return Object.entries(value)
    .map(([key, item]) => `${key} ${textOf(item)}`)
    .join(", ");
}

function actionsOf(
  step: Record<string, unknown>,
  schemas: Readonly<Record<string, StepSchema>>,
  attached: boolean,
): TimedAction[] {
  const [kind, second] = Object.keys(step).filter((key) => Object.hasOwn(schemas, key));
  if (kind === undefined) {
    const found = Object.keys(step).find((key) => key !== "at");
    const complaint = found === undefined ? "does nothing" : `has the unknown key ${JSON.stringify(found)}`;
    throw new KeyError([], `${complaint}. The steps are ${Object.keys(schemas).join(", ")}`);
  }
  if (second !== undefined) throw new KeyError([], `has both ${kind} and ${second}. Give each a step of its own`);
  const actions = check(schemas[kind]!, step);
  if (attached && actions.some((action) => !["fault", "expect", "flood", "operate"].includes(action.kind))) {
    throw new KeyError([kind], "acts on processes that the runner has started, and so cannot be used with --attach");
  }
  if (actions.some(({ atMs }) => atMs > MAX_SCENARIO_MS)) {
    throw new KeyError([], `ends after the limit of one hour${"trace" in step ? ". Give it a higher speed_up" : ""}`);
  }
  return actions;
}

/** The words for one action of a step that has several. */
function textOfPart(action: TimedAction): string | undefined {
  if (action.kind === "operate") return `${action.request.kind} ${action.cell}`;
  if (action.kind === "kill") return `kill ${action.process}`;
  if (action.kind !== "fault") return undefined;
  const { kind, target, helper, amount = 0 } = action.fault;
  if (kind === "load" || kind === "down_load") return `${kind} ${target}, to_bps ${Math.round(amount)}`;
  return helper === undefined ? `${kind} ${target}` : `${kind} ${target}, helper ${helper}`;
}

/** Throws a `KeyError`. */
export function interpretScenario(
  value: unknown,
  lineOf: LineOf,
  fallbackName: string,
  attached?: Attached,
  sites?: Sites,
  traces: Traces = new Map(),
): Scenario {
  const file = check(outline, value);
  const config = configOf(file, sites);
  const own = { cells: new Set(config.cells.keys()), surfaces: new Set(config.surfaces.keys()) };
  const schemas = stepSchemas(attached ? attached.names : own, traces);
  const cues: Cue[] = [];
  for (const [index, step] of file.steps.entries()) {
    const actions = relocated(
      (path) => ["steps", index, ...path],
      () => actionsOf(step, schemas, attached !== undefined),
    );
    const { at: _, ...rest } = step;
    const line = lineOf(["steps", index]);
    for (const action of actions) {
      const text = (actions.length > 1 ? textOfPart(action) : undefined) ?? textOf(rest);
      cues.push({ ...action, line, text });
    }
    if (cues.length > MAX_ACTIONS)
      throw new KeyError(["steps", index], `takes the scenario past ${MAX_ACTIONS} faults`);
  }
  return { name: file.name ?? fallbackName, config, cues: cues.sort((a, b) => a.atMs - b.atMs) };
}

/** Reads the files that the steps name. Checking the steps is left to their schemas. */
async function tracesNamedBy(steps: unknown, besidePath: string): Promise<Traces> {
  const traces = new Map<string, TracePoint[]>();
  for (const [index, step] of Array.isArray(steps) ? steps.entries() : []) {
    const file = keys.safeParse(step).data?.trace;
    if (typeof file !== "string" || traces.has(file)) continue;
    try {
      traces.set(file, await readTrace(resolve(dirname(besidePath), file)));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new KeyError(["steps", index, "trace"], `cannot be used: ${error.message.replace(/\.$/, "")}`);
    }
  }
  return traces;
}

export function readScenario(path: string, attached?: Attached): Promise<Scenario> {
  return readYaml(path, async (value, lineOf) => {
    const { network, steps } = keys.safeParse(value).data ?? {};
    const sites = await sitesNamedBy(network, path);
    return interpretScenario(value, lineOf, path, attached, sites, await tracesNamedBy(steps, path));
  });
}
