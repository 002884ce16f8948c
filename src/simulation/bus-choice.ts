import type { Logger } from "pino";
import { findOnPath, startNatsServer } from "../app/nats-server.ts";
import { connectBus } from "../app/process.ts";
import type { Bus } from "../bus/bus.ts";
import { EmbeddedBroker } from "../bus/embedded.ts";
import type { Config } from "../config/config.ts";
import { messageOf } from "../support/errors.ts";

/** A bus for a system that lives inside one command. */
export interface ChosenBus {
  /** Absent for the embedded bus. */
  readonly url?: string;
  /** Why `auto` had to settle for the embedded bus. */
  readonly fallback?: string;
  connect(config: Config, log: Logger): Promise<Bus>;
  close(): Promise<void>;
}

function embedded(fallback?: string): ChosenBus {
  const broker = new EmbeddedBroker();
  return { fallback, connect: async () => broker.connect(), close: async () => {} };
}

function nats(url: string, close: () => Promise<void>): ChosenBus {
  return {
    url,
    connect: (config, log) => connectBus({ ...config, bus: { ...config.bus, servers: [url] } }, log),
    close,
  };
}

/** `choice` is `embedded`, a server's URL, or `auto`: a private nats-server if PATH has one. Nothing is downloaded. */
export async function chooseBus(choice: string): Promise<ChosenBus> {
  if (choice === "embedded") return embedded();
  if (choice !== "auto") return nats(choice, async () => {});
  const program = findOnPath("nats-server");
  if (program === undefined) return embedded("there is no nats-server on PATH");
  try {
    const { url, stop } = await startNatsServer(program);
    return nats(url, stop);
  } catch (error) {
    return embedded(messageOf(error));
  }
}
