import type { CellConfig } from "../../../config/config.ts";
import { type LivePlan, streamsOf, sum } from "../../../model/plan.ts";
import type { CellView, ClusterState } from "../state/cluster-state.ts";
import { type Allocation, allocate, type Claim, planAt } from "./allocate.ts";
import { share } from "./max-min-fair.ts";

/** Who has been given which spare and which RIS. */
export class Grants {
  readonly #cluster: ClusterState;
  readonly #allocations = new Map<string, Allocation>();
  /** For each helper, what it lends to each cut cell. */
  readonly #loans = new Map<string, Map<CellConfig, number>>();

  constructor(cluster: ClusterState) {
    this.#cluster = cluster;
  }

  of(cell: string): Allocation | undefined {
    return this.#allocations.get(cell);
  }

  holdOn(ris: string): { holder: string; pattern: Uint8Array } | undefined {
    for (const [holder, { hold }] of this.#allocations) {
      if (hold && this.#cluster.config.cells.get(holder)!.ris === ris) return { holder, pattern: hold };
    }
    return undefined;
  }

  /** Decides one whole group of rivals afresh. */
  decide(group: readonly CellView[], nowMs: number): void {
    const claims = group.map((view) => this.#claimOf(view, nowMs));
    const allocations = allocate(claims, (helper) => this.#cluster.spareBps(helper), this.#cluster.policy);
    for (const [index, allocation] of allocations.entries()) {
      const { cell } = group[index]!;
      this.withdraw(cell);
      this.#allocations.set(cell.id, allocation);
      for (const helper of streamsOf(allocation.grant?.plan)) {
        this.#loans.set(helper.cell, (this.#loans.get(helper.cell) ?? new Map()).set(cell, helper.rateBps));
      }
    }
  }

  withdraw(cell: CellConfig): void {
    for (const helper of streamsOf(this.#allocations.get(cell.id)?.grant?.plan))
      this.#loans.get(helper.cell)?.delete(cell);
    this.#allocations.delete(cell.id);
  }

  /** What a cell could expect of a helper: the spare, less what its betters have and its equals may fairly keep. */
  spareFor(cell: CellConfig, helper: string): number {
    const { policy } = this.#cluster;
    const others = [...(this.#loans.get(helper) ?? [])].filter(([other]) => other !== cell);
    const lentBps = (lead: number): number[] =>
      others
        .filter(([other]) => Math.sign(policy.priorityOf(other) - policy.priorityOf(cell)) === lead)
        .map(([, bps]) => bps);
    const leftBps = Math.max(0, this.#cluster.spareBps(helper) - sum(lentBps(1)));
    const equalsBps = lentBps(0);
    return Math.max(leftBps - sum(equalsBps), leftBps / (equalsBps.length + 1));
  }

  /** A cell's standby plan of one kind, at the rates that it could expect. It reserves nothing. */
  standbyOf({ cell, standby, load }: CellView, kind: "direct" | "ris"): LivePlan | undefined {
    const plan = standby?.plans.find(({ band, pattern }) => band.count === 1 && (pattern ? "ris" : "direct") === kind);
    if (plan === undefined || load === undefined) return undefined;
    const wish = { demandBps: load.bps, priority: 0, links: streamsOf(plan) };
    return planAt(plan, share([wish], (helper) => this.spareFor(cell, helper))[0]!);
  }

  /** A leader that has heard no solve for a cell adopts what the cell says that it runs. */
  plansOf(view: CellView): readonly LivePlan[] {
    const adopted = this.#adopted(view);
    return view.standby?.plans ?? (adopted ? [adopted] : []);
  }

  #adopted({ cell, state, ris }: CellView): LivePlan | undefined {
    const plan = state?.grant?.plan;
    const setsRis = ris?.reading?.holder === cell.id && ris.shownId === plan?.patternId;
    return setsRis ? { ...plan, pattern: ris.reading!.pattern } : plan;
  }

  #claimOf(view: CellView, nowMs: number): Claim {
    const { cell, load, ris } = view;
    const last = this.#allocations.get(cell.id);
    const adoptedHold = ris?.reading?.holder === cell.id ? ris.reading.pattern : undefined;
    return {
      cell,
      demandBps: load?.bps ?? 0,
      plans: this.plansOf(view),
      running: last ? last.running : this.#adopted(view),
      held: last ? last.hold : adoptedHold,
      shownId: ris?.shownId ?? "",
      risReachable: ris?.reachable(nowMs) ?? false,
    };
  }
}
