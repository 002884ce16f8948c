import type { Context } from "../bus/context.ts";
import type { RisState } from "../bus/messages/recovery.ts";
import type { CellStatus } from "../bus/messages/status.ts";
import { topics } from "../bus/topics.ts";
import { staleMs } from "../config/config.ts";

type Latest<T> = Map<string, { readonly message: T; readonly atMs: number }>;
type Listener<T> = (message: T, id: string) => void;

/**
 * The latest status of each cell and state of each RIS, as the bus repeats them. A gateway has one, which all of its
 * parts share, so that each message is decoded once.
 */
export class LiveClusterView {
  readonly #context: Context;
  readonly #statuses: Latest<CellStatus> = new Map();
  readonly #risStates: Latest<RisState> = new Map();
  readonly #statusListeners: Listener<CellStatus>[] = [];
  readonly #risListeners: Listener<RisState>[] = [];

  constructor(context: Context) {
    this.#context = context;
    context.bus.subscribe(topics.status, "*", (status, cell) => this.#receiveStatus(status, cell));
    context.bus.subscribe(topics.risState, "*", (state, ris) => this.#receiveRisState(state, ris));
  }

  /** Whether every cell and every RIS has been heard of at least once. */
  get complete(): boolean {
    const { cells, surfaces } = this.#context.config;
    return (
      [...cells.keys()].every((cell) => this.#statuses.has(cell)) &&
      [...surfaces.keys()].every((ris) => this.#risStates.has(ris))
    );
  }

  /** Undefined once no coordinator repeats it. */
  status(cell: string): CellStatus | undefined {
    return this.#fresh(this.#statuses, cell);
  }

  /** Undefined once no actuator repeats it. */
  risState(ris: string): RisState | undefined {
    return this.#fresh(this.#risStates, ris);
  }

  /** The listener is called for every status, repeated ones too, after the view has taken it in. */
  onStatus(listener: Listener<CellStatus>): void {
    this.#statusListeners.push(listener);
  }

  onRisState(listener: Listener<RisState>): void {
    this.#risListeners.push(listener);
  }

  #receiveStatus(status: CellStatus, cell: string): void {
    this.#statuses.set(cell, { message: status, atMs: this.#context.clock.now() });
    for (const listener of this.#statusListeners) listener(status, cell);
  }

  #receiveRisState(state: RisState, ris: string): void {
    // One actuator that reaches the RIS is enough, so another's failure to reach it is ignored.
    const last = this.risState(ris);
    if (!state.reachable && last?.reachable && last.actuator !== state.actuator) return;
    this.#risStates.set(ris, { message: state, atMs: this.#context.clock.now() });
    for (const listener of this.#risListeners) listener(state, ris);
  }

  #fresh<T>(latest: Latest<T>, id: string): T | undefined {
    const { clock, config } = this.#context;
    const last = latest.get(id);
    return last && clock.now() - last.atMs <= staleMs(config.timers) ? last.message : undefined;
  }
}
