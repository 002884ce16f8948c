import { operate } from "../../bus/operate.ts";
import { messageOf } from "../../support/errors.ts";
import { someOf } from "../../support/text.ts";
import type { Truth } from "../simulator/truth.ts";
import { Check } from "./expectation.ts";
import { RestWatch } from "./rest.ts";
import type { Cue, Scenario } from "./scenario.ts";
import type { Stage } from "./stage.ts";
import { type Entry, Timeline } from "./timeline.ts";

interface Failure {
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

/** How often the truth is looked at. A mean takes a period that divides no usual heartbeat, so that it sees all phases. */
const POLL_MS = { mean: 3, check: 5, idle: 50 };
const ARMING_MS = { base: 30_000, eachCell: 200 };
/** Times are sums of floats, and a wait for less than this would never move the clock. */
const LEAST_WAIT_MS = 1e-6;

export async function runScenario(scenario: Scenario, stage: Stage): Promise<Result> {
  const timeline = new Timeline(stage.context);
  const rest = new RestWatch(stage.context);
  try {
    const run = new Run(stage, timeline, rest);
    const failure = (await run.arm()) ?? (await run.play(scenario.cues)) ?? (await run.restore());
    if (failure) timeline.note("check", `FAILED: ${failure.message}`);
    return { name: scenario.name, failure, durationMs: timeline.nowMs, timeline: timeline.entries };
  } finally {
    timeline.close();
    rest.close();
  }
}

class Run {
  readonly #stage: Stage;
  readonly #timeline: Timeline;
  readonly #rest: RestWatch;
  readonly #checks = new Map<Check, Cue>();
  #openOperations = 0;
  #failedOperation: Failure | undefined;

  constructor(stage: Stage, timeline: Timeline, rest: RestWatch) {
    this.#stage = stage;
    this.#timeline = timeline;
    this.#rest = rest;
  }

  async arm(): Promise<Failure | undefined> {
    const { clock, config } = this.#stage.context;
    const limitMs = ARMING_MS.base + ARMING_MS.eachCell * config.cells.size;
    const endMs = clock.now() + limitMs;
    // A lone cell has no plan to be armed with.
    let waiting = config.cells.size > 1 ? [...config.cells.keys()] : [];
    while (waiting.length > 0) {
      if (clock.now() > endMs) {
        return { kind: "invariant", message: `not armed after ${limitMs / 1000} s: ${someOf(waiting)}` };
      }
      await this.#stage.wait(POLL_MS.idle);
      this.#rest.input();
      waiting = waiting.filter((cell) => !this.#timeline.statusOf(cell)?.armed);
    }
    this.#timeline.start();
    return undefined;
  }

  async play(cues: readonly Cue[]): Promise<Failure | undefined> {
    let lastEndMs = 0;
    for (const cue of cues) {
      const failure = (await this.#watchUntil(() => cue.atMs)) ?? (await this.#begin(cue));
      if (failure) return failure;
      lastEndMs = Math.max(lastEndMs, cue.atMs + lastingMs(cue));
    }
    const busy = (): boolean => this.#checks.size + this.#openOperations > 0;
    return (await this.#watchUntil(() => (busy() ? Number.POSITIVE_INFINITY : lastEndMs))) ?? this.#look();
  }

  /** After the last repair, every cell must return to its cable and every working RIS to its day pattern. */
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

  async #begin(cue: Cue): Promise<Failure | undefined> {
    if (cue.kind === "expect") {
      this.#checks.set(new Check(cue.expectation, this.#timeline.nowMs), cue);
      return this.#look();
    }
    this.#rest.input(lastingMs(cue));
    const remark = await this.#stage.perform(cue);
    this.#timeline.note("step", remark === undefined ? cue.text : `${cue.text} (${remark})`);
    if (cue.kind === "operate") void this.#operate(cue);
    return undefined;
  }

  /** Later steps go on meanwhile. */
  async #operate({ cell, request, succeeds, line }: Extract<Cue, { kind: "operate" }>): Promise<void> {
    this.#openOperations++;
    const failure = await operate(this.#stage.context, cell, request).then((result) => result.failure, messageOf);
    this.#openOperations--;
    this.#rest.input();
    const message = `the ${request.kind} of ${cell} ${failure === "" ? "has succeeded" : `has failed: ${failure}`}`;
    this.#timeline.note("system", message);
    if (succeeds === (failure !== "")) this.#failedOperation ??= { kind: "expectation", message, line };
  }

  async #watchUntil(endMs: () => number): Promise<Failure | undefined> {
    while (this.#timeline.nowMs < endMs() - LEAST_WAIT_MS) {
      const checks = [...this.#checks.keys()];
      const nextMs = Math.min(endMs(), ...checks.map(({ dueAtMs }) => dueAtMs));
      const takesMean = checks.some(({ expectation }) => expectation.over !== undefined);
      const pollMs = POLL_MS[takesMean ? "mean" : checks.length > 0 ? "check" : "idle"];
      await this.#stage.wait(Math.max(LEAST_WAIT_MS, Math.min(pollMs, nextMs - this.#timeline.nowMs)));
      const failure = await this.#look();
      if (failure) return failure;
    }
    return undefined;
  }

  async #look(): Promise<Failure | undefined> {
    const checks = [...this.#checks.keys()];
    const cellsOf = (some: readonly Check[]): string[] => [...new Set(some.map(({ expectation }) => expectation.cell))];
    // The truth is that of the moment when it is asked for, although a solve for the best may hold up the answer.
    const { nowMs } = this.#timeline;
    const statuses = new Map(cellsOf(checks).map((cell) => [cell, this.#timeline.statusOf(cell)]));
    const truth = await this.#stage.truth(cellsOf(checks), cellsOf(checks.filter(({ wantsBest }) => wantsBest)));
    const failure = this.#violation(truth) ?? this.#failedOperation;
    if (failure) return failure;
    for (const [check, { line, text }] of this.#checks) {
      const { cell } = check.expectation;
      const seen = truth.cells.find((each) => each.cell === cell);
      if (seen === undefined) return { kind: "expectation", message: `the simulator no longer has ${cell}`, line };
      const verdict = check.judge({ ...seen, status: statuses.get(cell) }, nowMs);
      if (verdict === "open") continue;
      if (verdict !== "passed") return { kind: "expectation", message: verdict.failed, line };
      this.#checks.delete(check);
      this.#timeline.note("check", `ok: ${text.replace(/^expect /, "")}`);
    }
    return undefined;
  }

  #violation({ violations, restless }: Truth): Failure | undefined {
    const message = violations[0]?.message ?? (restless ? undefined : this.#rest.breach);
    return message === undefined ? undefined : { kind: "invariant", message };
  }
}

function lastingMs(cue: Cue): number {
  return (cue.kind === "operate" ? cue.request.forMs : "forMs" in cue ? cue.forMs : 0) ?? 0;
}
