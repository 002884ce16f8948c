import type { Context } from "../../../bus/context.ts";
import { seldom } from "../../../bus/udp-socket.ts";
import type { Cancel } from "../../../support/clock.ts";
import { messageOf } from "../../../support/errors.ts";
import { byLine, Subprocess } from "../../../support/subprocess.ts";
import { quoted } from "../../../support/text.ts";
import type { Follower } from "./follower.ts";
import { type HostState, IDLE, stateToJson } from "./host-state.ts";
import { RadioReports } from "./radio-reports.ts";

const RESTART_MS = 500;
/** A command that has ended is trusted again once it has run for this long. */
const STABLE_MS = 2000;
const WRITE_RETRY_MS = 50;

/** The `--radio` command. It is kept running, reads each state as a line, and prints what the radio receives. */
export class RadioCommand implements Follower {
  readonly reports = new RadioReports();
  readonly #context: Context;
  readonly #cell: string;
  readonly #command: string;
  readonly #onReports: () => void;
  readonly #warn: (complaint: string) => void;
  #child: Subprocess | undefined;
  #startedAtMs = 0;
  #lastEnd: string | undefined;
  #state: HostState | undefined;
  #cancelWrite: Cancel | undefined;
  #stopped = false;

  constructor(context: Context, cell: string, command: string, onReports: () => void) {
    this.#context = context;
    this.#cell = cell;
    this.#command = command;
    this.#onReports = onReports;
    this.#warn = seldom(context.clock, (complaint) => context.log.warn(complaint));
    this.#start();
  }

  get fault(): string | undefined {
    const stable = this.#child !== undefined && this.#context.clock.now() - this.#startedAtMs > STABLE_MS;
    return stable ? undefined : this.#lastEnd;
  }

  follow(state: HostState): void {
    this.#state = state;
    this.#write();
  }

  /** Without `last`, the newest state stands. */
  async stop(last?: HostState): Promise<void> {
    this.#stopped = true;
    if (last) this.follow(last);
    await this.#child?.stop({ termAfterMs: 200, killAfterMs: 1000 });
  }

  /** A command that only reports may never read, so a state waits here for room, and a newer one replaces it. */
  #write(): void {
    this.#cancelWrite?.();
    if (this.#child === undefined || this.#state === undefined) return;
    if (this.#child.inputIsFull) this.#cancelWrite = this.#context.clock.after(WRITE_RETRY_MS, () => this.#write());
    else this.#child.write(`${JSON.stringify(stateToJson(2, this.#cell, this.#state))}\n`);
  }

  #start(): void {
    const { clock } = this.#context;
    const hearLines = byLine((line) => this.#hear(line));
    const stdout = (text: string): void => {
      hearLines(text);
      if (!this.#stopped) this.#onReports();
    };
    const child = Subprocess.shell(this.#command, { stdout });
    this.#child = child;
    this.#startedAtMs = clock.now();
    this.#write();
    void child.closed.then(({ description }) => {
      this.#child = undefined;
      if (this.#stopped) return;
      // Its last line may have no newline.
      stdout("\n");
      this.#lastEnd = ["the --radio command ended", description, child.lastErrorLine].filter(Boolean).join(": ");
      this.#warn(this.#lastEnd);
      clock.after(RESTART_MS, () => this.#start());
    });
  }

  #hear(line: string): void {
    // trim() also removes a byte order mark.
    const text = line.trim();
    if (text === "") return;
    const { clock, config } = this.#context;
    const { duty, admissions } = this.#state ?? IDLE;
    const scheduleWith = (sender = ""): string => (admissions.get(sender)?.plan ?? duty.plan)?.id ?? "";
    try {
      this.reports.hear(text, clock.now(), config.radio, scheduleWith);
    } catch (error) {
      this.#warn(`ignored the --radio command's line ${quoted(text)}: ${messageOf(error)}`);
    }
  }
}
