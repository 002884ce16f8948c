import { status } from "@grpc/grpc-js";
import { messageOf } from "../../support/errors.ts";
import { CallError } from "../client.ts";
import type { Surface } from "../controller.ts";
import { checkDescription, checkReading } from "./assertions.ts";
import { InUseError, Probe, type ProbeOptions } from "./probe.ts";
import { LAST_RULE, RULES, type Rule } from "./rules.ts";

export interface Finding {
  readonly rule: string;
  readonly result: "pass" | "fail" | "skip";
  readonly detail?: string;
}

export interface CheckOptions extends ProbeOptions {
  readonly signal?: AbortSignal;
}

export interface Conformance {
  readonly findings: readonly Finding[];
  /** False for a board with no read-back. */
  readonly verified: boolean;
}

/** A live actuator that polls during our hold undoes it, as it should. It then stays away for a whole poll. */
const TRIES_BESIDE_A_LEADER = 3;

function causeOf(error: unknown): string {
  return error instanceof CallError ? `${error.message} (status ${status[error.code]})` : messageOf(error);
}

async function judge(rule: string, run: () => void | Promise<void>, tries = 1): Promise<Finding> {
  try {
    await run();
    return { rule, result: "pass" };
  } catch (error) {
    if (error instanceof InUseError) throw error;
    return tries > 1 ? judge(rule, run, tries - 1) : { rule, result: "fail", detail: causeOf(error) };
  }
}

async function runRule({ from, run }: Rule, probe: Probe): Promise<void> {
  if (from === "held") await probe.hold();
  if (from === "released") await probe.release();
  await run(probe);
}

async function tryRule(rule: Rule, probe: Probe): Promise<Finding> {
  const reason = rule.skip?.(probe);
  if (reason) return { rule: rule.name, result: "skip", detail: reason };
  const finding = await judge(rule.name, () => runRule(rule, probe), probe.hasLeadersFence ? TRIES_BESIDE_A_LEADER : 1);
  // A controller that cannot be read now fails the next rule, with the cause.
  if (finding.result === "fail") await probe.adoptOwnFence().catch(() => {});
  return finding;
}

/**
 * Holds a controller to the contract. Throws an `UnavailableError` if it cannot be reached, or if the cluster needs
 * the surface. On `signal`, it releases the surface and skips the rest.
 */
export async function checkController(surface: Surface, options: CheckOptions = {}): Promise<Conformance> {
  const { signal } = options;
  const description = await surface.describe();
  const found = await surface.read();
  const probe = new Probe(surface, description, found, options);
  const findings = [
    await judge("Describe makes sense", () => checkDescription(description)),
    await judge("Read fits the description", () => checkReading(found, description)),
  ];
  if (findings.every(({ result }) => result === "pass")) {
    for (const rule of RULES) {
      findings.push(
        signal?.aborted ? { rule: rule.name, result: "skip", detail: "interrupted" } : await tryRule(rule, probe),
      );
    }
    findings.push(await tryRule(LAST_RULE, probe));
  }
  return { findings, verified: found.verified };
}
