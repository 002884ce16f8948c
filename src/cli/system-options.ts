// The flags that every command of the live system shares.
import { InvalidArgumentError, Option } from "commander";
import { LOG_LEVELS, type LogLevel } from "../app/log.ts";
import type { Config } from "../config/config.ts";
import { parseConfig, readConfig } from "../config/load.ts";
import { CONFIG_VERSION } from "../config/schema.ts";
import { NAME } from "../model/fields.ts";
import { isNatsUrl, parseAddress } from "../support/address.ts";
import { InputError } from "../support/errors.ts";
import { someOf } from "../support/text.ts";

export interface SystemFlags {
  readonly config?: string;
  readonly bus?: string;
  readonly cluster?: string;
  readonly http?: string;
  readonly observe?: boolean;
  readonly waitForBus?: boolean;
  readonly logLevel?: LogLevel;
}

function accepting(valid: (text: string) => boolean, advice: string): (text: string) => string {
  return (text) => {
    if (!valid(text)) throw new InvalidArgumentError(advice);
    return text;
  };
}

export function configOption(): Option {
  return new Option("--config <file>", "the YAML config, or an xApp descriptor");
}

/** `words` are the choices besides a URL. */
export function busOption(
  description = "the NATS server, in place of the config's",
  words: readonly string[] = [],
): Option {
  const choices = [...words, "a URL such as nats://127.0.0.1:4222"].join(", or ");
  return new Option(`--bus <${[...words, "url"].join("|")}>`, description).argParser(
    accepting((text) => words.includes(text) || isNatsUrl(text), `Give ${choices}.`),
  );
}

export function waitForBusOption(): Option {
  return new Option("--wait-for-bus", "keep trying while the bus is not there yet, and do not fail");
}

export function clusterOption(): Option {
  return new Option("--cluster <name>", "the cluster, in place of the config's").argParser(
    accepting((text) => NAME.test(text), "Give 1 to 64 letters, digits, - or _."),
  );
}

export const cellName: (text: string) => string = accepting(
  (text) => NAME.test(text),
  "Give a cell's name, such as cell-0.",
);

export const address: (text: string) => string = accepting(
  (text) => parseAddress(text) !== undefined,
  "Give HOST:PORT, such as 127.0.0.1:8080.",
);

export function httpOption(): Option {
  return new Option("--http <host:port>", "where to serve health, metrics and a gateway's dashboard").argParser(
    address,
  );
}

export function logLevelOption(level: LogLevel): Option {
  return new Option("--log-level <level>", "the least that is logged").choices(LOG_LEVELS).default(level);
}

export function withFlags(config: Config, { bus, cluster, http, observe = false }: SystemFlags): Config {
  return {
    ...config,
    observe,
    cluster: cluster ?? config.cluster,
    http: http ?? config.http,
    bus: bus === undefined ? config.bus : { ...config.bus, servers: [bus] },
  };
}

export function checkCells(config: Config, cells: readonly string[]): void {
  const unknown = cells.find((cell) => !config.cells.has(cell));
  if (unknown === undefined) return;
  throw new InputError(`the config has no cell "${unknown}". Give one of ${someOf(config.cells.keys())}.`);
}

/**
 * The config with the flags laid over it. `cells` are those that the command is about. With no file, it is the
 * defaults, and knows no other real cell.
 */
export async function configOf(flags: SystemFlags, cells: readonly string[] = []): Promise<Config> {
  const listing = cells.length > 0 ? { cells: cells.map((id) => ({ id, neighbours: [] })) } : { grid: { cells: 1 } };
  const defaults = { version: CONFIG_VERSION, ...listing };
  const config = flags.config === undefined ? parseConfig(defaults) : await readConfig(flags.config);
  checkCells(config, cells);
  return withFlags(config, flags);
}
