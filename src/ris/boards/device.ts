import type { Logger } from "pino";
import type { Pattern } from "../../model/pattern.ts";
import type { Link } from "./link.ts";

/** The end of one cable: a port, a socket or a child process. Patterns are in the wire's order. */
export interface Device {
  /** Absent for a simulated board. */
  readonly link?: Link;
  /** Resolves once the board has confirmed. Tiles count from 1. */
  write(pattern: Pattern, tile: number): Promise<void>;
  /** Nothing, for a board with no read-back. */
  read(): Promise<Pattern | undefined>;
}

export interface DeviceSettings {
  /** As the user gave it. */
  readonly device: string;
  readonly elements: number;
  readonly stateCount: number;
  readonly timeoutMs: number;
  readonly log: Logger;
}

/** One make of board. */
export interface Make {
  /** What `--device` is, for messages. Absent if it needs none. */
  readonly deviceIs?: string;
  /** What a board of this make has, where that is fixed. */
  readonly fixed?: { readonly side: number; readonly stateCounts: readonly number[] };
  /** How many boards one device can drive. */
  readonly tiles: number;
  /** The defaults of the profile's keys. The switching time is that of one tile. */
  readonly switchMs: number;
  readonly timeoutMs: number;
  /** How often to write the pattern again, for a board that has no other way to show that it is there. */
  readonly refreshMs?: number;
  /** Touches nothing yet. Throws an `InputError` for a device that cannot be one. */
  create(settings: DeviceSettings): Device;
}
