import type { BothWays } from "../../model/direction.ts";
import type { Grant, LivePlan } from "../../model/plan.ts";
import { aimBeams } from "./local-beams.ts";
import type { CellParts } from "./parts.ts";
import { type Observation, PilotWatch } from "./pilot-watch.ts";
import type { RateLoop } from "./rate-loop.ts";

/** Links that differ from the plan by this share call for new beams. */
const OFF_PLAN = 0.03;
/** Pilots are labelled with the plan's pattern, which a RIS may take this long to show. */
const PATTERN_SETTLES_MS = 15;
/** With no answer to its pilots, a cell asks all its neighbours for their spare, and then aims its own beams. */
const UNANSWERED_MS = { ask: 20, aim: 40 };

/** A cut cell's part in the beam loop: it sends pilots when they are news, and aims by itself if nobody answers. */
export class BeamLoop {
  readonly #parts: CellParts;
  readonly #rates: RateLoop;
  readonly #watch = new PilotWatch();
  #plan: LivePlan | undefined;
  #settled: boolean | undefined;
  #ticks = 0;
  #patternSureAtMs = 0;
  #pilotsDueAtTick = 0;
  /** Pilots that no coordinator has answered: the latest, and when the first was sent. */
  #unanswered: { readonly pilots: Observation; readonly sinceMs: number; askedAtTick?: number } | undefined;

  /** A direct plan takes the RIS as it has long been, so there is nothing to wait for under the first plan. */
  constructor(parts: CellParts, rates: RateLoop, first: LivePlan | undefined) {
    this.#parts = parts;
    this.#rates = rates;
    this.#plan = first;
  }

  /** The links are not what the plan expects, and no pilots have said so yet. */
  get offPlan(): boolean {
    return !this.#watch.sentAny && this.#rates.links.departure > OFF_PLAN;
  }

  /** The neighbours whose spare is wanted just now. */
  get asked(): readonly string[] {
    return this.#unanswered?.askedAtTick === undefined ? [] : this.#unanswered.pilots.neighbours;
  }

  follow(plan: LivePlan | undefined, grant: Grant | undefined): void {
    const { clock, config } = this.#parts;
    if (grant?.settled === false && this.#settled !== false) {
      this.#patternSureAtMs = clock.now() + config.timers.risDeadlineMs;
    } else if (plan?.patternId !== this.#plan?.patternId || grant?.settled !== this.#settled) {
      this.#patternSureAtMs = clock.now() + PATTERN_SETTLES_MS;
    }
    this.#plan = plan;
    this.#settled = grant?.settled;
  }

  answered(): void {
    this.#unanswered = undefined;
  }

  /** Only pilots tell the optimizer of more neighbours, so the next ones wait for nothing. */
  hurry(): void {
    this.#patternSureAtMs = 0;
    this.#pilotsDueAtTick = 0;
  }

  /** Pilots that the optimizer has to know of, if there are any just now. */
  newPilots(neighbours: readonly string[], wanted: boolean): Observation | undefined {
    const { clock, equipment } = this.#parts;
    if (this.#ticks < this.#pilotsDueAtTick || clock.now() < this.#patternSureAtMs) return undefined;
    const measured = neighbours.length > 0 ? equipment.pilots?.(neighbours) : undefined;
    if (measured === undefined) return undefined;
    const pilots = { ...measured, neighbours, patternId: this.#plan?.patternId ?? "" };
    if (!this.#watch.isNews(pilots, wanted || this.offPlan)) return undefined;
    this.#unanswered = { sinceMs: clock.now(), ...this.#unanswered, pilots };
    this.#pilotsDueAtTick = this.#ticks + 2;
    return pilots;
  }

  /** Returns a plan of the cell's own, when it is time for one and one would carry more. */
  tick(loadBps: BothWays): LivePlan | undefined {
    const { cell, clock, config, equipment } = this.#parts;
    const unanswered = this.#unanswered;
    this.#ticks++;
    if (unanswered === undefined || this.#plan === undefined) return undefined;
    const waitedMs = clock.now() - unanswered.sinceMs;
    if (waitedMs >= UNANSWERED_MS.ask) unanswered.askedAtTick ??= this.#ticks;
    if (waitedMs < UNANSWERED_MS.aim || unanswered.askedAtTick === this.#ticks) return undefined;

    this.#unanswered = undefined;
    const { helpers, links, running, sentBps } = this.#rates;
    // New beams would disturb the plans of other cut cells, which nobody can solve again.
    if (helpers.anyCut || running === undefined) return undefined;
    const { pilots } = unanswered;
    const { radio } = config;
    const availableBps = pilots.neighbours.map((helper) => helpers.availableBps(helper));
    const maxSlots = Math.min(radio.maxSlots, equipment.capabilities.maxSlots);
    const measured = links.asMeasured(running);
    const situation = { radio, commanded: this.#plan, measured, pilots, availableBps, loadBps, sentBps, maxSlots };
    return aimBeams(situation, `${cell.id}-own-${this.#ticks}`);
  }
}
