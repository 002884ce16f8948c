import type { Fault } from "../../bus/faults.ts";
import type { CellTruth } from "../simulator/truth.ts";

/** What ends each fault that lasts. */
const INVERSES: Partial<Record<Fault["kind"], Fault["kind"]>> = {
  cut: "repair",
  cut_with_alarm: "repair",
  cut_uplink: "repair",
  cut_downlink: "repair",
  crash: "restart",
  fade: "clear",
  block: "clear",
  csi_noisy: "csi_good",
  csi_old: "csi_good",
  csi_missing: "csi_good",
  ris_dead: "ris_good",
  ris_slow: "ris_good",
  ris_stuck: "ris_good",
};

/** The faults that would put a system back as a scenario found it. */
export class UndoLog {
  readonly #inverses = new Map<string, Fault>();

  /** Call before the fault is applied. `truthOf` is asked for a load that is about to change for the first time. */
  async note({ kind, target }: Fault, truthOf: (cell: string) => Promise<CellTruth | undefined>): Promise<void> {
    const inverse = INVERSES[kind];
    const key = `${inverse ?? kind} ${target}`;
    if (inverse !== undefined) this.#inverses.set(key, { kind: inverse, target });
    else if (kind !== "load" && kind !== "down_load") this.#inverses.delete(key);
    else if (!this.#inverses.has(key)) {
      const before = await truthOf(target);
      if (before)
        this.#inverses.set(key, { kind, target, amount: kind === "load" ? before.demandBps : before.downDemandBps });
    }
  }

  take(): Fault[] {
    const inverses = [...this.#inverses.values()];
    this.#inverses.clear();
    return inverses;
  }
}
