import type { OperationResult } from "../bus/messages/operations.ts";
import { type OperationRequest, operate } from "../bus/operate.ts";
import { UnavailableError } from "../support/errors.ts";
import { printable } from "../support/text.ts";
import { visit } from "./on-bus.ts";
import type { SystemFlags } from "./system-options.ts";

/** What `drain` and `undrain` share. The leader's refusal is an error. */
export async function moveTraffic(
  flags: SystemFlags,
  cell: string,
  request: OperationRequest,
): Promise<OperationResult> {
  const result = await visit(flags, (context) => operate(context, cell, request), [cell]);
  if (result.failure === "") return result;
  // Only a refusal with figures is about the fit, which is all that --force overrides.
  const advice = request.kind === "drain" && !request.force && result.plannedBps > 0 ? " --force overrides that." : "";
  throw new UnavailableError(
    `cannot ${request.kind} ${cell}: ${printable(result.failure).replace(/\.?$/, ".")}${advice}`,
  );
}
