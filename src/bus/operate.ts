// Asks the leader to drain, undrain or drill a cell, and waits for the result.
import { randomBytes } from "node:crypto";
import { staleMs } from "../config/config.ts";
import { every } from "../support/clock.ts";
import { UnavailableError } from "../support/errors.ts";
import { duration } from "../support/text.ts";
import type { Context } from "./context.ts";
import type { Operation, OperationResult } from "./messages/operations.ts";
import { topics } from "./topics.ts";

const REPEAT_MS = 200;
/** Long enough for a new leader to take office. */
const MIN_SILENCE_MS = 5000;
const RESULT_MS = 30_000;
/** The longest that a drain can be timed for: a year. */
export const MAX_DRAIN_MS: number = 365 * 86_400_000;

export type OperationRequest = Pick<Operation, "kind" | "forMs"> & { readonly force?: boolean };

/** The request is repeated under one id, so it outlasts a lost message and a change of leader. */
export function operate(context: Context, cell: string, request: OperationRequest): Promise<OperationResult> {
  const { bus, clock, config } = context;
  const operation = { ...request, force: request.force ?? false, id: randomBytes(8).toString("hex") };
  const silenceMs = Math.max(MIN_SILENCE_MS, staleMs(config.timers) + config.timers.leaseMs);
  const resultMs = RESULT_MS + (request.kind === "undrain" ? config.timers.waitToRestoreMs : 0);
  const startMs = clock.now();
  let leaderHeardAtMs = startMs;
  let observing = false;

  function reasonToGiveUp(): string | undefined {
    if (observing) return `the coordinator runs under --observe, and commands no ${request.kind}.`;
    if (clock.now() - leaderHeardAtMs > silenceMs) {
      const advice = 'Check the names, and that "ris-backhaul run" is running';
      return `no coordinator reports on ${cell} in cluster "${config.cluster}". ${advice}.`;
    }
    if (clock.now() - startMs <= resultMs) return undefined;
    const advice =
      'See "ris-backhaul status" before you touch the cable. A coordinator of the first release never answers';
    return `the ${request.kind} of ${cell} has not finished in ${duration(resultMs)}. ${advice}.`;
  }

  return new Promise((resolve, reject) => {
    const cancels = [
      bus.subscribe(topics.status, cell, (status) => {
        leaderHeardAtMs = clock.now();
        observing = status.observing;
      }),
      bus.subscribe(topics.operationResult, cell, (result) => {
        if (result.id !== operation.id) return;
        end();
        resolve(result);
      }),
      every(clock, REPEAT_MS, ask, 0),
    ];

    function end(): void {
      for (const cancel of cancels) cancel();
    }

    function ask(): void {
      const reason = reasonToGiveUp();
      if (reason === undefined) {
        bus.publish(topics.operation, cell, operation);
        return;
      }
      end();
      reject(new UnavailableError(reason));
    }
  });
}

/** A result as the commands and the routes give it. `delivered_bps` is null where no receiver measures. */
export interface ResultJson {
  readonly id: string;
  readonly planned_bps: number;
  readonly delivered_bps: number | null;
}

export function resultJson(cell: string, { plannedBps, deliveredBps }: OperationResult): ResultJson {
  return { id: cell, planned_bps: plannedBps, delivered_bps: deliveredBps ?? null };
}

export interface DrillJson extends ResultJson {
  readonly passed: boolean;
  readonly failure?: string;
}

export function drillJson(cell: string, result: OperationResult): DrillJson {
  const { id, ...rates } = resultJson(cell, result);
  return { id, passed: result.failure === "", ...rates, failure: result.failure || undefined };
}
