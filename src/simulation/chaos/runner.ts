import { someOf } from "../../support/text.ts";
import type { Truth } from "../simulator/truth.ts";
import { Trial } from "./expectation.ts";
import type { Cue, Scenario } from "./scenario.ts";
import type { Stage } from "./stage.ts";
import { type Entry, Timeline } from "./timeline.ts";

export interface Failure {
  readonly kind: "expectation" | "invariant";
  readonly message: string;
  /** Of the expectation. */
  readonly line?: number;
}

export interface Result {
  readonly name: string;
  readonly failure?: Failure;
  readonly durationMs: number;
  readonly timeline: readonly Entry[];
}

/** How often the truth is looked at, while an expectation is on trial and otherwise. */
const POLL_MS = { trial: 5, idle: 50 };
const ARMING_MS = { base: 30_000, eachCell: 200 };

export async function runScenario(scenario: Scenario, stage: Stage): Promise<Result> {
  const timeline = new Timeline(stage.context);
  try {
    const run = new Run(stage, timeline);
    const failure = (await run.arm()) ?? (await run.play(scenario.cues)) ?? (await run.restore());
    if (failure) timeline.note("check", `FAILED: ${failure.message}`);
    return { name: scenario.name, failure, durationMs: timeline.nowMs, timeline: timeline.entries };
  } finally {
    timeline.close();
  }
}

class Run {
  readonly #stage: Stage;
  readonly #timeline: Timeline;
  readonly #trials = new Map<Trial, Cue>();

  constructor(stage: Stage, timeline: Timeline) {
    this.#stage = stage;
    this.#timeline = timeline;
  }

  async arm(): Promise<Failure | undefined> {
    const { clock, config } = this.#stage.context;
    const waiting = (): string[] => [...config.cells.keys()].filter((cell) => !this.#timeline.armed.has(cell));
    const limitMs = ARMING_MS.base + ARMING_MS.eachCell * config.cells.size;
    // A cell with no neighbours has no plan to be armed with.
    for (
      const endMs = clock.now() + limitMs;
      config.cells.size > 1 && waiting().length > 0;
      await this.#stage.wait(POLL_MS.idle)
    ) {
      if (clock.now() > endMs)
        return { kind: "invariant", message: `not armed after ${limitMs / 1000} s: ${someOf(waiting())}` };
    }
    this.#timeline.start();
    return undefined;
  }

  async play(cues: readonly Cue[]): Promise<Failure | undefined> {
    for (const cue of cues) {
      const failure = await this.#watchUntil(() => cue.atMs);
      if (failure) return failure;
      if (cue.kind === "expect") {
        this.#trials.set(new Trial(cue.expectation, this.#timeline.nowMs), cue);
        const verdict = await this.#look();
        if (verdict) return verdict;
      } else {
        const remark = await this.#stage.perform(cue);
        this.#timeline.note("step", remark === undefined ? cue.text : `${cue.text} (${remark})`);
      }
    }
    const lastEndMs = cues.reduce((latest, cue) => Math.max(latest, cue.atMs + ("forMs" in cue ? cue.forMs : 0)), 0);
    return (
      (await this.#watchUntil(() => (this.#trials.size > 0 ? Number.POSITIVE_INFINITY : lastEndMs))) ?? this.#look()
    );
  }

  /** After the last repair, every cell must return to its cable and every working RIS to its day job. */
  async restore(): Promise<Failure | undefined> {
    for (const startMs = this.#timeline.nowMs; ; await this.#stage.wait(POLL_MS.idle)) {
      const truth = await this.#stage.truth([]);
      const violation = this.#violation(truth);
      if (violation || truth.anyCableCut) return violation;
      if (truth.unrestored.length === 0) {
        this.#timeline.note("check", "ok: everything is restored");
        return undefined;
      }
      if (this.#timeline.nowMs - startMs > truth.restoreLimitMs) {
        const message = `not restored ${truth.restoreLimitMs / 1000} s after the last step: ${someOf(truth.unrestored)}`;
        return { kind: "invariant", message };
      }
    }
  }

  async #watchUntil(endMs: () => number): Promise<Failure | undefined> {
    // Times are sums of floats, and a wait for less than this would never move the clock.
    for (const crumbMs = 1e-6; this.#timeline.nowMs < endMs() - crumbMs; ) {
      const nextMs = Math.min(endMs(), ...[...this.#trials.keys()].map(({ dueAtMs }) => dueAtMs));
      const pollMs = POLL_MS[this.#trials.size > 0 ? "trial" : "idle"];
      await this.#stage.wait(Math.max(crumbMs, Math.min(pollMs, nextMs - this.#timeline.nowMs)));
      const failure = await this.#look();
      if (failure) return failure;
    }
    return undefined;
  }

  async #look(): Promise<Failure | undefined> {
    const truth = await this.#stage.truth([
      ...new Set([...this.#trials.keys()].map(({ expectation }) => expectation.cell)),
    ]);
    const violation = this.#violation(truth);
    if (violation) return violation;
    for (const [trial, { line, text }] of this.#trials) {
      const verdict = trial.judge(
        truth.cells.find(({ cell }) => cell === trial.expectation.cell)!,
        this.#timeline.nowMs,
      );
      if (verdict === "open") continue;
      if (verdict !== "passed") return { kind: "expectation", message: verdict.failed, line };
      this.#trials.delete(trial);
      this.#timeline.note("check", `ok: ${text.replace(/^expect /, "")}`);
    }
    return undefined;
  }

  #violation({ violations }: Truth): Failure | undefined {
    return violations[0] && { kind: "invariant", message: violations[0].message };
  }
}
