import type { Logger } from "pino";
import { Host } from "../../app/host.ts";
import { CORE_ROLES, type Outside, type Role, startRoles } from "../../app/roles.ts";
import type { Bus } from "../../bus/bus.ts";
import type { Context } from "../../bus/context.ts";
import { topics } from "../../bus/topics.ts";
import type { Config } from "../../config/config.ts";
import type { Store } from "../../store/store.ts";
import { UnavailableError } from "../../support/errors.ts";
import type { Simulator } from "../simulator/simulator.ts";
import { FaultInjector, intercepted } from "./fault-injector.ts";
import type { Runtime, World } from "./runtime.ts";

export interface RigProcess {
  readonly role: Role;
  readonly host: Host;
  readonly faults: FaultInjector;
}

/** A whole cluster inside one process: the simulator, and replicas of the real roles that can be paused and killed. */
export class Rig {
  readonly runtime: Runtime;
  /** The simulator's, for watching the bus. */
  readonly context: Context;
  /** The bus under that context, for sending what no role would. */
  readonly bus: Bus;
  /** Those that are alive, by names such as `coordinator-0`. */
  readonly processes = new Map<string, RigProcess>();
  /** What is down for everyone. */
  readonly outage: { bus: boolean; store: boolean };
  readonly #host: Host;
  readonly #world: World;
  #boots = 0;
  #leaderBootId: string | undefined;

  static async start(config: Config, runtime: Runtime, log: Logger, replicas: number): Promise<Rig> {
    const outage = { bus: false, store: false };
    const bus = new FaultInjector().bus(await runtime.connect(config, log), () => !outage.bus);
    const host = new Host({ bootId: "simulator", config, clock: runtime.clock, bus, log });
    let rig: Rig | undefined;
    try {
      rig = new Rig(runtime, host, bus, await runtime.createWorld(host.context, bus), outage);
      for (let replica = 0; replica < replicas; replica++) {
        for (const role of CORE_ROLES) await rig.start(`${role}-${replica}`, role);
      }
      return rig;
    } catch (error) {
      await (rig ?? host).stop();
      throw error;
    }
  }

  private constructor(runtime: Runtime, host: Host, bus: Bus, world: World, outage: Rig["outage"]) {
    this.runtime = runtime;
    this.context = host.context;
    this.bus = bus;
    this.outage = outage;
    this.#host = host;
    this.#world = world;
    host.context.bus.subscribe(topics.leader, "*", ({ epoch }) => {
      this.#leaderBootId = epoch.bootId;
    });
  }

  get simulator(): Simulator {
    return this.#world.simulator;
  }

  get store(): Store {
    return this.#world.outside.store();
  }

  /** The live process that last said it leads. */
  get leader(): string | undefined {
    return [...this.processes].find(([, { host }]) => host.context.bootId === this.#leaderBootId)?.[0];
  }

  /** Starts a process, in place of any that has the name. */
  async start(name: string, role: Role): Promise<void> {
    await this.kill(name);
    const { config } = this.#world;
    const log = this.context.log.child({ process: name });
    const faults = new FaultInjector();
    const bus = faults.bus(await this.runtime.connect(config, log), () => !this.outage.bus);
    const host = new Host({
      bootId: `${name}-${++this.#boots}`,
      config,
      clock: faults.clock(this.runtime.clock),
      bus,
      log,
    });
    this.processes.set(name, { role, host, faults });
    startRoles(host.context, [role], this.#outsideOf(faults));
  }

  /** As `kill -9`: the process says and writes nothing more. */
  async kill(name: string): Promise<void> {
    const victim = this.processes.get(name);
    this.processes.delete(name);
    victim?.faults.kill();
    await victim?.host.abandon();
  }

  async wipeStore(): Promise<void> {
    const { state, log } = this.store;
    await state.delete("lease");
    for (const bucket of [state, log]) for (const { key } of await bucket.list("incident")) await bucket.delete(key);
  }

  /** Lets time pass until the condition holds, and says whether it did within the limit. */
  async until(holds: () => boolean, limitMs: number, stepMs = 5): Promise<boolean> {
    const { clock, wait } = this.runtime;
    for (const endMs = clock.now() + limitMs; !holds() && clock.now() < endMs; ) await wait(stepMs);
    return holds();
  }

  async stop(): Promise<void> {
    for (const name of [...this.processes.keys()]) await this.kill(name);
    await this.#host.stop();
  }

  #outsideOf(faults: FaultInjector): Outside {
    const { outside } = this.#world;
    const call = <T>(make: () => Promise<T>): Promise<T> => faults.call(make);
    const callStore = <T>(make: () => Promise<T>): Promise<T> =>
      call(() =>
        this.outage.store || this.outage.bus ? Promise.reject(new UnavailableError("the store is down")) : make(),
      );
    return {
      breaker: outside.breaker,
      store: () => ({ state: intercepted(this.store.state, callStore), log: intercepted(this.store.log, callStore) }),
      solver() {
        const solver = outside.solver();
        return { plan: (job) => call(() => solver.plan(job)), close: () => solver.close() };
      },
      risClient(tls) {
        const client = outside.risClient(tls);
        return { surface: (...which) => intercepted(client.surface(...which), call), close: () => client.close() };
      },
    };
  }
}
