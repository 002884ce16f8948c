import type { Bus } from "../../bus/bus.ts";
import type { Clock } from "../../support/clock.ts";

/** About what a socket's buffers would keep for a stopped process. */
const MAX_HELD_MESSAGES = 50_000;

/** All that reaches or leaves one process of a rig passes here, so that it can be paused or killed from outside. */
export class FaultInjector {
  #state: "running" | "paused" | "dead" = "running";
  #held: (() => void)[] = [];

  pause(): void {
    if (this.#state === "running") this.#state = "paused";
  }

  resume(): void {
    if (this.#state !== "paused") return;
    this.#state = "running";
    for (const task of this.#held.splice(0)) task();
  }

  kill(): void {
    this.#state = "dead";
    this.#held = [];
  }

  clock(clock: Clock): Clock {
    return {
      now: () => clock.now(),
      wallMs: () => clock.wallMs(),
      after: (delayMs, task) => {
        let wanted = true;
        const cancel = clock.after(delayMs, () => this.#run(() => wanted && task()));
        return () => {
          wanted = false;
          cancel();
        };
      },
    };
  }

  /** While `reachable` is false, the process is off the bus and knows it. */
  bus(bus: Bus, reachable: () => boolean): Bus {
    const usable = (): boolean => this.#state !== "dead" && reachable();
    return {
      get connected() {
        return usable() && bus.connected;
      },
      publish: (subject, payload, lane) => void (usable() && bus.publish(subject, payload, lane)),
      subscribe: (subject, receiver, options) =>
        bus.subscribe(
          subject,
          (from, payload) =>
            usable() && this.#held.length < MAX_HELD_MESSAGES && this.#run(() => receiver(from, payload)),
          options,
        ),
      flush: () => bus.flush(),
      close: () => bus.close(),
    };
  }

  /** A call to the outside. A paused process gets its answer when it wakes, and a dead one never. */
  async call<T>(make: () => Promise<T>): Promise<T> {
    if (this.#state === "dead") return new Promise(() => {});
    return make().finally(() => new Promise<void>((wake) => this.#run(wake)));
  }

  #run(task: () => void): void {
    if (this.#state === "running") task();
    else if (this.#state === "paused") this.#held.push(task);
  }
}

/** The same object, with each of its calls made through `around`. For interfaces whose methods all return promises. */
export function intercepted<T extends object>(target: T, around: <R>(call: () => Promise<R>) => Promise<R>): T {
  return new Proxy(target, {
    get(_, key) {
      const method = Reflect.get(target, key);
      return typeof method === "function" ? (...args: unknown[]) => around(() => method.apply(target, args)) : method;
    },
  });
}
