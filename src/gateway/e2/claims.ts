// Gateways behind one address, such as the two pods of a rolling upgrade, are one client to the subscription manager. It
// merges their subscriptions, and the first DELETE ends them for all. So each gateway records in the store which
// subscriptions it needs, and only one that no running gateway needs is deleted.

import { z } from "zod";
import { isEqual } from "../../support/equal.ts";
import type { Gateway } from "../gateway.ts";
import { SharedRecords } from "../shared-records.ts";

const RENEW_MS = 5000;
/** A gateway that has not renewed its record for this long has crashed. */
const EXPIRE_MS = 30_000;

const claim = z.object({
  node: z.string(),
  /** Absent while the gateway has yet to subscribe. */
  id: z.string().optional(),
  /** A hash of what was asked for. Subscriptions of one client that agree in it are merged. */
  definition: z.string().optional(),
  instanceIds: z.array(z.int()).readonly(),
  /** Whether the reports come to this gateway. */
  receiving: z.boolean(),
});
export type Claim = z.infer<typeof claim>;

const gatewayRecord = z.object({ client: z.string(), expiresAtMs: z.number(), claims: z.array(claim).readonly() });
type GatewayRecord = z.infer<typeof gatewayRecord>;

/** What to do with a claim of a gateway that has ended, given the running gateways' claims on the same node. */
function fateOf(left: Claim, running: readonly Claim[]): "forget" | "keep" | "delete" {
  // There is no subscription, or a running gateway has the same one and will delete it in its turn.
  if (left.id === undefined || running.some(({ id }) => id === left.id)) return "forget";
  // The manager has merged it with a running gateway's, or may yet, so deleting it would end that one too.
  const isMerged = running.some(({ definition }) => definition === undefined || definition === left.definition);
  return isMerged ? "keep" : "delete";
}

export class SubscriptionClaims {
  readonly #gateway: Gateway;
  readonly #client: string;
  readonly #shared: SharedRecords<GatewayRecord>;

  /** `client` is the RMR endpoint by which the subscription manager knows this gateway. */
  constructor(gateway: Gateway, client: string) {
    this.#gateway = gateway;
    this.#client = client;
    this.#shared = new SharedRecords(gateway, "e2-claims", gatewayRecord, () => {});
  }

  /** Records this gateway's claims. It writes only when they have changed, or are due to be renewed. */
  hold(claims: readonly Claim[]): void {
    const { bootId, clock } = this.#gateway;
    const last = this.#shared.records.get(bootId);
    const expiresAtMs = clock.wallMs() + EXPIRE_MS;
    if (last && Math.abs(expiresAtMs - last.expiresAtMs) < RENEW_MS && isEqual(last.claims, claims)) return;
    this.#shared.set(bootId, { client: this.#client, expiresAtMs, claims });
  }

  /**
   * Withdraws this gateway's claims before it reads the others', so that of two gateways that stop together at least
   * one deletes the subscription.
   */
  release(claims: readonly Claim[]): Promise<void> {
    this.#shared.set(this.#gateway.bootId, { client: this.#client, expiresAtMs: 0, claims });
    return this.#shared.flush();
  }

  /** The claims of the other running gateways behind the same address, by node. */
  ofPeers(): Map<string, Claim[]> {
    return this.#running(this.#client, this.#gateway.bootId);
  }

  /** Deletes what gateways that have stopped or crashed left behind. If any deletion fails, so does this, at the end. */
  async deleteAbandoned(unsubscribe: (id: string) => Promise<void>): Promise<void> {
    const ended = [...this.#shared.records].filter(([, record]) => !this.#isRunning(record));
    if (ended.length === 0) return;
    const failures: unknown[] = [];
    for (const [name, record] of ended) {
      const running = this.#running(record.client);
      const fates = record.claims.map((left) => fateOf(left, running.get(left.node) ?? []));
      const deletions = await Promise.allSettled(
        record.claims.map(({ id }, at) => fates[at] === "delete" && unsubscribe(id!)),
      );
      failures.push(...deletions.flatMap((deletion) => (deletion.status === "rejected" ? [deletion.reason] : [])));
      const kept = record.claims.filter((_, at) => fates[at] === "keep" || deletions[at]!.status === "rejected");
      if (kept.length === 0) this.#shared.set(name, undefined);
      else if (kept.length < record.claims.length) this.#shared.set(name, { ...record, claims: kept });
    }
    await this.#shared.flush();
    if (failures.length > 0) throw failures[0];
  }

  #isRunning({ expiresAtMs }: GatewayRecord): boolean {
    return expiresAtMs > this.#gateway.clock.wallMs();
  }

  #running(client: string, except?: string): Map<string, Claim[]> {
    const byNode = new Map<string, Claim[]>();
    for (const [name, record] of this.#shared.records) {
      if (name === except || record.client !== client || !this.#isRunning(record)) continue;
      for (const each of record.claims) byNode.set(each.node, [...(byNode.get(each.node) ?? []), each]);
    }
    return byNode;
  }
}
