// An xApp descriptor, the RIC's config-file.json. Its `controls` are this product's config.
import { existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { withoutCredentials } from "../support/address.ts";
import { InputError } from "../support/errors.ts";
import { KeyError } from "../support/schema-issue.ts";
import type { Config } from "./config.ts";
import { CONFIG_VERSION } from "./schema.ts";

const FILE_NAME = "config-file.json";
const MOUNT = "/opt/ric/config";

/** Where the onboarder's chart has mounted the descriptor. */
export function findDescriptor(): string {
  const named = process.env.XAPP_DESCRIPTOR_PATH;
  const place = named || MOUNT;
  const path = existsSync(place) && statSync(place).isFile() ? place : join(place, FILE_NAME);
  if (existsSync(path)) return path;
  const origin = named ? ", where XAPP_DESCRIPTOR_PATH points" : "";
  throw new InputError(`there is no xApp descriptor at ${path}${origin}. Give a config with --config.`);
}

function isKeys(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function controlsIn(file: unknown): unknown {
  return isKeys(file) && "controls" in file ? file.controls : file;
}

/** The text of the descriptor in the RIC's `{ metadata, config }`, which `GET /ric/v1/config` gives in a list of one. */
export function unwrapped(posted: unknown): string | undefined {
  const entry = Array.isArray(posted) && posted.length === 1 ? posted[0] : posted;
  if (!isKeys(entry) || !("metadata" in entry && "config" in entry)) return undefined;
  return typeof entry.config === "string" ? entry.config : JSON.stringify(entry.config);
}

/** Hands `resolve` a descriptor's controls, or else the whole of a plain config. */
export function resolveControls(file: unknown, resolve: (input: unknown) => Config): Config {
  if (!isKeys(file) || !("controls" in file || "containers" in file)) return resolve(file);
  const { name, controls } = file;
  // The RIC derives the xApp's address from the name that it registers, so that must be the descriptor's.
  const named = isKeys(controls) && isKeys(controls.ric) ? { ...controls, ric: { name, ...controls.ric } } : controls;
  try {
    return resolve(named);
  } catch (error) {
    if (!(error instanceof KeyError)) throw error;
    throw new KeyError(["controls", ...error.path], error.complaint, ["controls", ...error.lookAt]);
  }
}

/** A part of the config with a file's keys, and with no credentials. */
export function asWritten(value: unknown): unknown {
  if (typeof value === "string") return value.includes("://") ? withoutCredentials(value) : value;
  if (Array.isArray(value)) return value.map(asWritten);
  if (!isKeys(value)) return value;
  const snakeCased = (key: string): string => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.fromEntries(entries.map(([key, item]) => [snakeCased(key), asWritten(item)]));
}

/** The config in effect, in a form that can be posted back. */
export function controlsOf({ observe: _observe, cells, surfaces, ...sections }: Config): unknown {
  const withPolarStates = [...surfaces.values()].map((surface) => ({
    ...surface,
    states: surface.states.map(([re, im]) => ({
      gain: Math.min(1, Math.hypot(re, im)),
      phaseDeg: (Math.atan2(im, re) * 180) / Math.PI,
    })),
  }));
  return asWritten({ version: CONFIG_VERSION, ...sections, cells: [...cells.values()], surfaces: withPolarStates });
}

export function productVersion(): string {
  return JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8")).version;
}
