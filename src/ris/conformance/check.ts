import { messageOf } from "../../support/errors.ts";
import type { Surface } from "../controller.ts";
import { InUseError, Probe } from "./probe.ts";
import { checkDescription, checkReading, LAST_RULE, RULES, type Rule } from "./rules.ts";

export interface Finding {
  readonly rule: string;
  readonly result: "pass" | "fail" | "skip";
  readonly detail?: string;
}

export interface Conformance {
  readonly findings: readonly Finding[];
  /** False for a board with no read-back. */
  readonly verified: boolean;
}

/** A live actuator that polls during our hold undoes it, as it should. It then stays away for a whole poll. */
const TRIES_BESIDE_A_LEADER = 3;

async function judge(rule: string, run: () => void | Promise<void>, tries = 1): Promise<Finding> {
  try {
    await run();
    return { rule, result: "pass" };
  } catch (error) {
    if (error instanceof InUseError) throw error;
    return tries > 1 ? judge(rule, run, tries - 1) : { rule, result: "fail", detail: messageOf(error) };
  }
}

async function tryRule({ name, skip, run }: Rule, probe: Probe): Promise<Finding> {
  const reason = skip?.(probe);
  if (reason) return { rule: name, result: "skip", detail: reason };
  return judge(name, () => run(probe), probe.borrowed ? TRIES_BESIDE_A_LEADER : 1);
}

/**
 * Holds a controller to the contract. Throws an `UnavailableError` if it cannot be reached, or if the cluster needs
 * the surface. On `signal`, it releases the surface and skips the rest.
 */
export async function checkController(surface: Surface, signal?: AbortSignal): Promise<Conformance> {
  const description = await surface.describe();
  const found = await surface.read();
  const probe = new Probe(surface, description, found);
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
