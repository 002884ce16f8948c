// The config that all of a testbed's hosts share: the user's network, with the testbed's own addresses.
import { dirname, resolve } from "node:path";
import type { Config } from "../config/config.ts";
import { controlsIn } from "../config/descriptor.ts";
import { parseConfig, readConfig } from "../config/load.ts";
import { CONFIG_VERSION, type ConfigInput } from "../config/schema.ts";
import { readYaml } from "../files/yaml.ts";
import { InputError } from "../support/errors.ts";
import { BUS_PORT, CONTROLLER, CORE_ADDRESS, CORE_HOST, MAX_CELLS, sitesOf } from "./addresses.ts";

export const DEFAULT_NETWORK: ConfigInput = {
  version: CONFIG_VERSION,
  timers: { heartbeat_ms: 10, wait_to_restore_ms: 1000 },
  grid: { cells: 5, capacity_bps: 1e9 },
  simulator: { preset: "blocked" },
};

/** What the fastest cable really carries, unless a scale is given. Two small cores move that with ease. */
const FASTEST_CABLE_BPS = 20e6;

type Keys = Record<string, unknown>;

function withController(holder: unknown): Keys {
  return { ...(holder as Keys), controller: CONTROLLER };
}

/** Every surface is served on `core`, and a sites file is found from anywhere. */
function relocated({ surfaces, grid, sites }: Keys, folder: string): Keys {
  const siteKeys = typeof sites === "string" ? { file: sites } : (sites as { file: string } | undefined);
  return {
    surfaces: (surfaces as Keys[] | undefined)?.map(withController),
    grid: grid && withController(grid),
    sites: siteKeys && withController({ ...siteKeys, file: resolve(folder, siteKeys.file) }),
  };
}

function forwardingOf({ cells }: Config, scale: number | undefined): Keys {
  if (cells.size > MAX_CELLS) {
    throw new InputError(`the config has ${cells.size} cells, and a testbed holds ${MAX_CELLS}. Give a smaller one.`);
  }
  const sites = sitesOf(cells.keys());
  const taken = [CORE_HOST, ...sites.map(({ user }) => user)].find((name) => cells.has(name));
  if (taken) throw new InputError(`the testbed has a host "${taken}" of its own. Give that cell another name.`);
  const fastestBps = Math.max(...[...cells.values()].map(({ capacityBps }) => capacityBps));
  return {
    router: CORE_ADDRESS.ipv4,
    scale: scale ?? Math.max(1e-6, Math.min(1, FASTEST_CABLE_BPS / fastestBps)),
    cells: sites.map(({ cell, cable, air, prefix }) => ({
      cell,
      cable: cable.ipv4,
      air,
      prefixes: [prefix.ipv4, prefix.ipv6],
    })),
  };
}

/** `network` is a config file, or its keys. What it says of the world outside, such as a RIC or TLS, is left out. */
export async function testbedConfig(network: string | ConfigInput, scale: number | undefined): Promise<ConfigInput> {
  const isFile = typeof network === "string";
  const config = isFile ? await readConfig(network) : parseConfig(network);
  const keys = (isFile ? await readYaml(network, controlsIn) : network) as Keys;
  const { version, cluster, radio, timers, policy, cells, simulator } = keys;
  return {
    version,
    cluster,
    bus: { servers: [`nats://${CORE_ADDRESS.ipv4}:${BUS_PORT}`] },
    radio,
    timers,
    policy,
    cells,
    ...relocated(keys, isFile ? dirname(network) : "."),
    simulator,
    forwarding: forwardingOf(config, scale),
  };
}
