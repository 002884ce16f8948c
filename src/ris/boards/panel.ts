import type { Logger } from "pino";
import type { Description } from "../../bus/messages/controller.ts";
import type { Profile } from "../../files/profile.ts";
import type { Pattern } from "../../model/pattern.ts";
import { type Clock, delay } from "../../support/clock.ts";
import type { Driver } from "../driver.ts";
import type { Device } from "./device.ts";
import { type DriverName, MAKES } from "./makes.ts";
import { type WiredBoard, wire } from "./wiring.ts";

export interface PanelSettings {
  readonly driver: DriverName;
  /** For the boards to which the profile gives none. */
  readonly device: string | undefined;
  readonly profile: Profile;
  readonly clock: Clock;
  readonly log: Logger;
}

/** As `Promise.all`, but nothing is still under way when it fails. */
async function allEnded<T>(tasks: readonly Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(tasks);
  return Promise.all(tasks);
}

/** The boards of a profile, driven as one surface. */
export class Panel implements Driver {
  readonly description: Description;
  readonly #boards: readonly WiredBoard[];
  readonly #devices = new Map<string, Device>();
  readonly #clock: Clock;
  readonly #refreshMs: number;
  #lastWrite = { losses: 0, atMs: 0 };

  /** Touches no device yet. Throws an `InputError` for a profile that does not fit the driver. */
  constructor({ driver, device: defaultDevice, profile, clock, log }: PanelSettings) {
    const make = MAKES[driver];
    this.#boards = wire(driver, profile, defaultDevice);
    this.#clock = clock;
    this.#refreshMs = make.refreshMs ?? Number.POSITIVE_INFINITY;
    const { stateCount, rows, columns } = profile;
    const names = new Set(this.#boards.map(({ device }) => device));
    // Devices work side by side, and the tiles of one take turns.
    const mostTiles = Math.max(
      ...[...names].map((name) => this.#boards.filter(({ device }) => device === name).length),
    );
    const switchMs = profile.switchMs ?? make.switchMs * mostTiles;
    const timeoutMs = profile.timeoutMs ?? make.timeoutMs + switchMs;
    for (const device of names) {
      this.#devices.set(device, make.create({ device, elements: rows * columns, stateCount, timeoutMs, log }));
    }
    this.description = {
      elements: rows * columns * this.#boards.length,
      columns: columns * profile.boardsAcross,
      stateCount,
      states: profile.states.map(([re, im]) => ({ re, im })),
      stuck: profile.dead,
      switchMs,
    };
  }

  /** The names of its ports, addresses or commands. */
  get devices(): string[] {
    return [...this.#devices.keys()];
  }

  get inDoubt(): boolean {
    return this.#losses !== this.#lastWrite.losses || this.#clock.now() - this.#lastWrite.atMs > this.#refreshMs;
  }

  async connect(): Promise<void> {
    await allEnded([...this.#devices.values()].map(async ({ link }) => link?.connect()));
  }

  async write(pattern: Pattern): Promise<void> {
    // First, so that the switching time counts from the command, and no board switches while another is missing.
    await this.connect();
    const losses = this.#losses;
    const writes = this.#boards.map(({ device, tile, elements }) =>
      this.#devices.get(device)!.write(
        Uint8Array.from(elements, (element) => pattern[element]!),
        tile,
      ),
    );
    await allEnded([...writes, delay(this.#clock, this.description.switchMs)]);
    this.#lastWrite = { losses, atMs: this.#clock.now() };
  }

  async read(): Promise<Pattern | undefined> {
    const parts = await allEnded(this.#boards.map(({ device }) => this.#devices.get(device)!.read()));
    const pattern = new Uint8Array(this.description.elements);
    for (const [board, part] of parts.entries()) {
      if (part === undefined) return undefined;
      for (const [place, element] of this.#boards[board]!.elements.entries()) pattern[element] = part[place]!;
    }
    return pattern;
  }

  async close(): Promise<void> {
    await Promise.all([...this.#devices.values()].map(({ link }) => link?.close()));
  }

  get #losses(): number {
    return [...this.#devices.values()].reduce((sum, { link }) => sum + (link?.losses ?? 0), 0);
  }
}
