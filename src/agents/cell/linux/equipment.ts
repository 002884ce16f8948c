import type { Context } from "../../../bus/context.ts";
import type { Capabilities } from "../../../bus/messages/recovery.ts";
import type { Pilots } from "../../../bus/messages/telemetry.ts";
import { FLUSH_MS } from "../../../dataplane/queues.ts";
import type { BothWays } from "../../../model/direction.ts";
import type { LivePlan } from "../../../model/plan.ts";
import type { Cancel } from "../../../support/clock.ts";
import type { Admission, Duty, Equipment, Reception, Sounding } from "../equipment.ts";
import type { CableWatch } from "./cable-watch.ts";
import type { CsiFolder } from "./csi-folder.ts";
import type { Follower } from "./follower.ts";
import type { Forwarder } from "./forwarder.ts";
import { type HostState, IDLE } from "./host-state.ts";
import { LastPath } from "./last-path.ts";
import type { Loads } from "./loads.ts";
import type { RadioReports } from "./radio-reports.ts";

/** After a restart, the time in which neighbours are heard and rates are agreed again. */
const RESUME_MS = 400;

export interface Wiring {
  readonly cell: string;
  readonly capabilities: Capabilities;
  readonly cable: Pick<CableWatch, "works">;
  readonly loads: Loads;
  readonly csi: Pick<CsiFolder, "sounding">;
  readonly followers: readonly Follower[];
  /** One of the followers. */
  readonly forwarder?: Forwarder;
  readonly reports?: RadioReports;
}

/** A Linux host's cable and radio. */
export class LinuxEquipment implements Equipment {
  readonly capabilities: Capabilities;
  readonly flushMs: number;
  readonly probesArriving?: () => BothWays | undefined;
  readonly #wiring: Wiring;
  readonly #context: Pick<Context, "clock" | "config">;
  readonly #lastPath = new LastPath();
  #cancelRerun: Cancel | undefined;
  #wanted = IDLE;
  /** What the agent before this one left running, for as long as it stands in for what is wanted. */
  #inherited: HostState | undefined;

  constructor(wiring: Wiring, context: Pick<Context, "clock" | "config">) {
    const { capabilities, forwarder } = wiring;
    this.#wiring = wiring;
    this.#context = context;
    this.capabilities = capabilities;
    this.flushMs = forwarder ? FLUSH_MS : 0;
    if (forwarder) this.probesArriving = () => forwarder.probesArriving();
  }

  /** What the followers have been told. */
  get state(): HostState {
    return this.#inherited ?? this.#wanted;
  }

  get applied(): boolean {
    return this.#wiring.followers.every(({ fault, settled = true }) => settled && fault === undefined);
  }

  /** Goes on with an earlier agent's state, until `takeOver`. */
  inherit(state: HostState): void {
    if (state.duty.plan !== undefined || state.admissions.size > 0) this.#inherited = state;
    this.#tellFollowers();
  }

  /** Call once the agent runs. An inherited state stands until the agent has had time to work out its own. */
  takeOver(): void {
    // An earlier agent may have died with the radio on, so even an idle state is handed over.
    this.#tellFollowers();
    this.#context.clock.after(RESUME_MS, () => {
      if (this.#inherited === undefined) return;
      this.#inherited = undefined;
      this.#tellFollowers();
    });
  }

  keepAlive(): boolean {
    return this.#wiring.cable.works;
  }

  loadBps(): number | undefined {
    return this.#wiring.loads.bps.up;
  }

  downLoadBps(): number | undefined {
    return this.#wiring.loads.bps.down;
  }

  fault(): string | undefined {
    return this.#wiring.followers.find(({ fault }) => fault !== undefined)?.fault;
  }

  run(duty: Duty): void {
    // A cut cannot wait.
    if (duty.onAir && this.#inherited?.duty.onAir === false) this.#inherited = undefined;
    if (this.#wiring.forwarder) this.#runKeepingLastPath(duty);
    else this.#change({ duty });
  }

  admit(admissions: ReadonlyMap<string, Admission>): void {
    this.#change({ admissions });
  }

  admits(cutCell: string): boolean {
    if (!this.#wanted.admissions.has(cutCell)) return true;
    return this.#wiring.followers.every((follower) => follower.admits?.(cutCell) ?? true);
  }

  receivesFrom(cell: string): boolean {
    return this.#wiring.forwarder?.receivesFrom(cell) ?? false;
  }

  sendsTo(cutCell: string): boolean {
    return this.#wiring.forwarder?.sendsTo(cutCell) ?? false;
  }

  awaitsRouter(): boolean {
    return this.#wiring.forwarder?.awaitsRouter ?? false;
  }

  measureUp(cutCell: string, plan: LivePlan): Reception {
    const { cell, reports, forwarder } = this.#wiring;
    const { clock, config } = this.#context;
    const streams = reports?.streams({ plan, direction: "up", between: [cutCell, cell] }, clock.now(), config.radio);
    return { streams: streams ?? [], arrivedBps: forwarder?.arrivedBps(cutCell) };
  }

  measureDown(plan: LivePlan): Reception {
    const { reports, forwarder } = this.#wiring;
    const { clock, config } = this.#context;
    const streams = reports?.streams({ plan, direction: "down" }, clock.now(), config.radio);
    return { streams: streams ?? [], arrivedBps: forwarder?.arrivedBps() };
  }

  pilots(neighbours: readonly string[]): Pick<Pilots, "gains" | "error"> | undefined {
    return this.#wiring.reports?.pilots(neighbours, this.#wanted.duty.plan?.id ?? "", this.#context.clock.now());
  }

  sounding(): Sounding | undefined {
    return this.#wiring.csi.sounding;
  }

  #runKeepingLastPath(duty: Duty): void {
    const { clock } = this.#context;
    // A drill tries exactly what the agent has asked for.
    const plan = this.#lastPath.choose(duty.probing ? undefined : duty.plan, clock.now()) ?? duty.plan;
    const { changesAtMs } = this.#lastPath;
    this.#cancelRerun?.();
    if (changesAtMs !== undefined) this.#cancelRerun = clock.after(changesAtMs - clock.now(), () => this.run(duty));
    this.#change({ duty: { ...duty, plan } });
  }

  #change(change: Partial<HostState>): void {
    this.#wanted = { ...this.#wanted, ...change };
    if (this.#inherited === undefined) this.#tellFollowers();
  }

  #tellFollowers(): void {
    const { followers, loads, cable } = this.#wiring;
    for (const follower of followers) follower.follow(this.state);
    loads.note(this.state, cable.works);
  }
}
