import type { Context } from "../bus/context.ts";
import { topics } from "../bus/topics.ts";
import { UNSOLICITED } from "../roles/coordinator/operations/requests.ts";

/** Logs the failures of drains and drills that no command is waiting for, such as a maintenance window's. */
export function logOperationWarnings({ bus, log }: Context): void {
  bus.subscribe(topics.operationResult, "*", ({ id, failure }, cell) => {
    if (id === UNSOLICITED) log.warn({ cell }, failure);
  });
}
