// A CSI file does not say where the cell stood, and need not say who its neighbours were. This remembers since when
// the config has had them as they are now, in a hidden file of the CSI folder, so that a restart does not forget.
import { readFile } from "node:fs/promises";
import { z } from "zod";
import type { Context } from "../../../bus/context.ts";
import { type Config, geometryOf } from "../../../config/config.ts";
import { writeWhole } from "../../../files/write.ts";
import { messageOf } from "../../../support/errors.ts";

const since = z.object({ value: z.string(), sinceMs: z.number() });
const record = z.object({ neighbours: since, place: since });
type Since = z.infer<typeof since>;

function valuesOf(config: Config, id: string): { neighbours: string; place: string } {
  const cell = config.cells.get(id)!;
  return { neighbours: cell.neighbours.join(), place: geometryOf(config, cell) };
}

export class SoundedFor {
  readonly #path: string;
  readonly #cell: string;
  readonly #context: Pick<Context, "clock" | "log" | "config">;
  #record: z.infer<typeof record> | undefined;

  static async open(
    path: string,
    cell: string,
    context: Pick<Context, "clock" | "log" | "config">,
  ): Promise<SoundedFor> {
    const soundedFor = new SoundedFor(path, cell, context);
    const json = await readFile(path, "utf8")
      .then(JSON.parse)
      .catch(() => undefined);
    soundedFor.#record = record.safeParse(json).data;
    await soundedFor.follow();
    return soundedFor;
  }

  private constructor(path: string, cell: string, context: Pick<Context, "clock" | "log" | "config">) {
    this.#path = path;
    this.#cell = cell;
    this.#context = context;
  }

  /** On the wall clock. Zero if they have never been seen to change. */
  get neighboursSinceMs(): number {
    return this.#record!.neighbours.sinceMs;
  }

  get geometry(): string {
    return this.#record!.place.value;
  }

  get placeSinceMs(): number {
    return this.#record!.place.sinceMs;
  }

  /** Takes note of the current config at once, and then writes it down. */
  async follow(): Promise<void> {
    const { clock, config, log } = this.#context;
    const before = this.#record;
    const now = valuesOf(config, this.#cell);
    const dated = (value: string, old: Since | undefined): Since =>
      old?.value === value ? old : { value, sinceMs: old ? clock.wallMs() : 0 };
    const neighbours = dated(now.neighbours, before?.neighbours);
    const place = dated(now.place, before?.place);
    if (neighbours === before?.neighbours && place === before.place) return;
    this.#record = { neighbours, place };
    await writeWhole(this.#path, `${JSON.stringify(this.#record)}\n`).catch((error) =>
      log.warn(
        `a restart with another config would not notice that the CSI files are for this one: ${messageOf(error)}`,
      ),
    );
  }
}
