import { dirname } from "node:path";
import type { Logger } from "pino";
import { readDayPattern, writeDayPattern } from "../files/controller-state.ts";
import { prepareFolder } from "../files/write.ts";
import type { Pattern } from "../model/pattern.ts";
import type { Address } from "../support/address.ts";
import { type Cancel, type Clock, every } from "../support/clock.ts";
import { messageOf, UnavailableError } from "../support/errors.ts";
import type { TlsFiles } from "../support/tls.ts";
import type { Panel } from "./boards/panel.ts";
import { Controller, type SaveDayPattern } from "./controller.ts";
import { type RisServer, serveSurfaces } from "./server.ts";

const WATCH_MS = 500;

export interface Serving {
  readonly address: Address;
  readonly tls: TlsFiles | undefined;
  /** With none, the day pattern lasts as long as the process. */
  readonly stateFile: string | undefined;
  readonly clock: Clock;
  readonly log: Logger;
}

/**
 * The board is asked only the first time, and its answer is saved before any hold can arrive. After that it may be
 * showing an incident's pattern.
 */
async function dayPatternOf(panel: Panel, { stateFile, log }: Serving): Promise<Pattern> {
  const { elements, stateCount } = panel.description;
  if (stateFile !== undefined) {
    const saved = await readDayPattern(stateFile, elements, stateCount);
    if (saved !== undefined) return saved;
    await prepareFolder(dirname(stateFile));
  }
  await panel.connect();
  const shown = await panel.read();
  const pattern = shown ?? new Uint8Array(elements);
  if (stateFile !== undefined) await writeDayPattern(stateFile, pattern);
  log.info(`no day pattern was saved, so it is ${shown ? "what the board shows" : "all zeros"} until one is set`);
  return pattern;
}

function saverTo(stateFile: string | undefined): SaveDayPattern | undefined {
  if (stateFile === undefined) return undefined;
  // A path that cannot be written is the server's fault, so the caller must get UNAVAILABLE and not INVALID_ARGUMENT.
  return (pattern) =>
    writeDayPattern(stateFile, pattern).catch((error) => Promise.reject(new UnavailableError(messageOf(error))));
}

/** Each read puts the pattern back if it was lost, so a board recovers with nobody calling. */
async function watch(controller: Controller, server: RisServer, { clock, log }: Serving): Promise<Cancel> {
  let lastFailure: string | undefined;
  let reading = false;
  let stopped = false;
  async function poll(): Promise<void> {
    if (reading) return;
    reading = true;
    const cause = await controller.read().then(() => undefined, messageOf);
    reading = false;
    if (stopped || cause === lastFailure) return;
    lastFailure = cause;
    server.setServing(cause === undefined);
    if (cause === undefined) log.info("the board is back, and shows its pattern");
    else log.warn(`waiting for the board: ${cause}`);
  }
  await poll();
  const cancel = every(clock, WATCH_MS, () => void poll());
  return () => {
    stopped = true;
    cancel();
  };
}

/** Puts boards behind the gRPC service. Closing it leaves them showing what they show. */
export async function servePanel(panel: Panel, serving: Serving): Promise<Omit<RisServer, "setServing">> {
  const controller = new Controller(panel, await dayPatternOf(panel, serving), saverTo(serving.stateFile));
  const server = await serveSurfaces(new Map([["ris", controller]]), serving.address, serving.tls);
  const stopWatching = await watch(controller, server, serving);
  return {
    address: server.address,
    close() {
      stopWatching();
      server.close();
    },
  };
}
