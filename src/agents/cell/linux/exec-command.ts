import type { Context } from "../../../bus/context.ts";
import type { Follower } from "./follower.ts";
import { type HostState, IDLE, type LineVersion, nearlyEqual, stateToJson } from "./host-state.ts";
import { runShell } from "./shell.ts";
import { StateApplier } from "./state-applier.ts";

export interface ExecOptions {
  readonly cell: string;
  readonly command: string;
  readonly version: LineVersion;
  readonly timeoutMs: number;
}

/** The `--exec` command, which is run once for each state. */
export class ExecCommand implements Follower {
  readonly #options: ExecOptions;
  readonly #applier: StateApplier;
  readonly #onApplied: () => void;
  #wanted: { readonly state: HostState; readonly json: object } | undefined;
  #applied = IDLE;

  constructor(options: ExecOptions, context: Pick<Context, "clock" | "log">, onApplied: () => void) {
    this.#options = options;
    this.#onApplied = onApplied;
    this.#applier = new StateApplier((line) => this.#run(line), context);
  }

  get fault(): string | undefined {
    return this.#applier.fault;
  }

  get settled(): boolean {
    return this.#applier.settled;
  }

  follow(state: HostState): void {
    const json = stateToJson(this.#options.version, this.#options.cell, state);
    if (nearlyEqual(this.#wanted?.json, json)) return;
    this.#wanted = { state, json };
    this.#applier.set(`${JSON.stringify(json)}\n`);
  }

  admits(cutCell: string): boolean {
    return this.#applied.admissions.has(cutCell);
  }

  /** Without `last`, the newest state stands. */
  stop(last?: HostState): Promise<void> {
    const { version, cell } = this.#options;
    return this.#applier.stop(last && `${JSON.stringify(stateToJson(version, cell, last))}\n`);
  }

  async #run(line: string): Promise<void> {
    const state = this.#wanted?.state ?? IDLE;
    await runShell(this.#options.command, line, this.#options.timeoutMs);
    this.#applied = state;
    this.#onApplied();
  }
}
