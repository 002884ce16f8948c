import { everyAsConfigured } from "../../bus/context.ts";
import { topics } from "../../bus/topics.ts";
import { InputError } from "../../support/errors.ts";
import type { Gateway } from "../gateway.ts";
import { SharedRecords } from "../shared-records.ts";
import { maintenanceAt, mergePolicies, type Policy, policySchema } from "./policy.ts";

export const MAX_INSTANCES = 100;

/** The policy's instances, which outlast a restart and reach the coordinator as one update. */
export class Instances {
  readonly #gateway: Gateway;
  readonly #shared: SharedRecords<Policy>;
  #merged: ReturnType<typeof mergePolicies> | undefined;

  constructor(gateway: Gateway) {
    this.#gateway = gateway;
    this.#shared = new SharedRecords(gateway, "a1-policy", policySchema, () => this.#merge());
    gateway.onConfigChange(() => this.#merge());
    everyAsConfigured(
      gateway,
      ({ timers }) => timers.repeatMs,
      () => this.#publish(),
    );
  }

  get all(): ReadonlyMap<string, Policy> {
    return this.#shared.records;
  }

  /** The cells whose maintenance window is open now, and those of them that are to be drained. */
  get maintenance(): ReturnType<typeof maintenanceAt> {
    const { config, clock } = this.#gateway;
    return maintenanceAt([...this.all.values()], config, clock.wallMs());
  }

  /** Passing no policy deletes the instance. */
  set(id: string, policy: Policy | undefined): void {
    if (policy && !this.all.has(id) && this.all.size >= MAX_INSTANCES) {
      throw new InputError(`the limit of ${MAX_INSTANCES} instances has been reached. Delete some`);
    }
    this.#shared.set(id, policy);
  }

  #merge(): void {
    // Until the store has been read, an update would undo the policies that are in it.
    if (this.#shared.loaded) this.#merged = mergePolicies([...this.all.values()], this.#gateway.config);
    this.#publish();
  }

  #publish(): void {
    if (this.#merged === undefined) return;
    const { bus, bootId } = this.#gateway;
    bus.publish(topics.policy, bootId, { ...this.#merged, ...this.maintenance });
  }
}
