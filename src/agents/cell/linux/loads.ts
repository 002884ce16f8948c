// A cell's own traffic in each direction, from its interfaces' counters.
import { AIR, CORE, ETHERNET_BYTES, overheadBytes } from "../../../dataplane/layout.ts";
import { type BothWays, bothWays, DIRECTIONS, type Direction } from "../../../model/direction.ts";
import { planBps, sum } from "../../../model/plan.ts";
import type { HostState } from "./host-state.ts";
import { interfaceNamed, type NetworkInterface } from "./interface.ts";
import { LoadMeter } from "./load-meter.ts";
import { RateWindow } from "./rate-window.ts";

export type LoadBps = Partial<BothWays>;

export interface Loads {
  readonly sampleEveryMs: number;
  /** A direction is absent until it has been measured. */
  readonly bps: LoadBps;
  /** Call whenever either changes. */
  note(state: HostState, cableWorks: boolean): void;
  sample(nowMs: number): void;
}

export interface Ports {
  readonly cable: NetworkInterface;
  /** Faces the users, and carries the cell's own traffic and no other. */
  readonly access: NetworkInterface | undefined;
}

/** Traffic up leaves by the cable and the tunnels, and enters by the access side. */
const OUTWARD = { up: "tx", down: "rx" } as const;
const INWARD = { up: "rx", down: "tx" } as const;

function ownBytes({ cable, access }: Ports, direction: Direction): number | undefined {
  return access ? access.count(`${INWARD[direction]}_bytes`) : cable.count(`${OUTWARD[direction]}_bytes`);
}

/** Where the user's command moves the packets, so that only the admissions say how much of the cable's is others'. */
export class EstimatedLoads implements Loads {
  readonly sampleEveryMs = 1000;
  readonly #ports: Ports;
  readonly #meters = bothWays(() => new LoadMeter());

  constructor(ports: Ports) {
    this.#ports = ports;
  }

  get bps(): LoadBps {
    return bothWays((direction) => this.#meters[direction].loadBps);
  }

  note({ duty, admissions }: HostState, cableWorks: boolean): void {
    const offCable = duty.onAir || !cableWorks;
    if (this.#ports.access) {
      // What users receive during a cut is what gets through, and not what they want.
      this.#meters.down.note(offCable, 0);
      return;
    }
    for (const direction of DIRECTIONS) {
      this.#meters[direction].note(offCable, sum([...admissions.values()].map((each) => each.admittedBps[direction])));
    }
  }

  sample(nowMs: number): void {
    for (const direction of DIRECTIONS) this.#meters[direction].sample(ownBytes(this.#ports, direction), nowMs);
  }
}

/** TCP that wants all of a link keeps it about this full. */
const FULL = 0.97;
/** Below this share of the capacity, a few packets more or less would swing every ratio. */
const NEGLIGIBLE = 1e-3;
/** Users who take the first share of the air's rate fill it, and at the second they may still want all that they did. */
const AIR_USE = { full: 0.95, busy: 0.9 } as const;
/** How much more than they get the users are taken to want, while they fill the air. */
const WANTED_MORE = 1.15;
/**
 * What each sample keeps of a demand that the users no longer show. TCP may only be pausing, so it falls by steps. It
 * falls alike in both directions, or the one that is left too high would take air time from the other's real traffic.
 */
const KEPT = 0.75;

/** What users want while they are on the air. TCP sends only what gets through, so a full link hides the demand. */
function demandOnAir(lastBps: number, carriedBps: number, limitBps: number): number {
  if (carriedBps >= AIR_USE.full * limitBps) return Math.max(lastBps, WANTED_MORE * carriedBps);
  return Math.max(carriedBps, carriedBps >= AIR_USE.busy * limitBps ? lastBps : KEPT * lastBps);
}

export interface ForwardedLoadOptions {
  /** What follows from the config, which may change. */
  settings(): { capacityBps: number; scale: number; cableAddress: string; airAddress: string };
  readonly before: LoadBps;
  readonly tunnels?: Tunnels;
}

type Tunnels = Readonly<Record<"air" | "core", NetworkInterface>>;

/** With the headers that the packets have on the link below. */
function tunnelBytes(tunnel: NetworkInterface, direction: Direction, address: string): number | undefined {
  const bytes = tunnel.count(`${OUTWARD[direction]}_bytes`);
  const packets = tunnel.count(`${OUTWARD[direction]}_packets`) ?? 0;
  return bytes === undefined ? undefined : bytes + packets * (ETHERNET_BYTES + overheadBytes(address));
}

/** Where the agent moves the packets, so that its tunnels count what it relays and what it has on the air. */
export class ForwardedLoads implements Loads {
  readonly sampleEveryMs = 250;
  readonly #ports: Ports;
  readonly #settings: ForwardedLoadOptions["settings"];
  readonly #tunnels: Tunnels;
  readonly #windows = bothWays(() => ({ own: new RateWindow(), relayed: new RateWindow(), air: new RateWindow() }));
  readonly #bps: { up?: number; down?: number };
  /** What the air may carry, while the users are off the cable. */
  #airLimitBps: BothWays | undefined;
  /** The windows reach back over a move between the cable and the air, and so show neither whole. */
  #mixedSamples = 0;

  constructor(ports: Ports, { settings, before, tunnels }: ForwardedLoadOptions) {
    this.#ports = ports;
    this.#settings = settings;
    this.#tunnels = tunnels ?? { air: interfaceNamed(AIR), core: interfaceNamed(CORE) };
    this.#bps = { ...before };
  }

  get bps(): LoadBps {
    return this.#bps;
  }

  note({ duty }: HostState, cableWorks: boolean): void {
    const offCable = duty.onAir || !cableWorks;
    if (offCable !== (this.#airLimitBps !== undefined)) this.#mixedSamples = 4;
    this.#airLimitBps = offCable ? planBps(duty.plan) : undefined;
  }

  sample(nowMs: number): void {
    const { cableAddress, airAddress, capacityBps } = this.#settings();
    const mixed = this.#mixedSamples-- > 0;
    for (const direction of DIRECTIONS) {
      const { own, relayed, air } = this.#windows[direction];
      own.add(ownBytes(this.#ports, direction), nowMs);
      relayed.add(tunnelBytes(this.#tunnels.core, direction, cableAddress), nowMs);
      air.add(tunnelBytes(this.#tunnels.air, direction, airAddress), nowMs);
      const bps = this.#estimate(direction);
      if (bps === undefined || (mixed && bps < (this.#bps[direction] ?? 0))) continue;
      const rounded = bps < NEGLIGIBLE * capacityBps ? 0 : Math.round(bps);
      this.#bps[direction] = bps > FULL * capacityBps ? capacityBps : rounded;
    }
  }

  #estimate(direction: Direction): number | undefined {
    const { scale } = this.#settings();
    const { own, relayed, air } = this.#windows[direction];
    const { access } = this.#ports;
    if (own.bps === undefined) return undefined;
    const ownBps = Math.max(0, own.bps - (access ? 0 : (relayed.bps ?? 0))) / scale;
    if (this.#airLimitBps === undefined) return ownBps;
    // The windows may reach back to before the cut, when this cell was a helper. What it relayed up had come in over the
    // air, and what it relayed down went out over it.
    const othersBps = this.#windows[direction === "up" ? "down" : "up"].relayed.bps ?? 0;
    const airBps = Math.max(0, (air.bps ?? 0) - othersBps) / scale;
    const demandBps = demandOnAir(this.#bps[direction] ?? 0, airBps, this.#airLimitBps[direction]);
    // The access side also shows what the air has to drop.
    return Math.max(demandBps, ownBps + (access ? 0 : airBps));
  }
}
