import type { Config, SurfaceConfig } from "../../config/config.ts";
import { GrpcRisClient } from "../../ris/client.ts";
import type { Surface } from "../../ris/controller.ts";
import { descriptionFault } from "../../roles/actuator/description.ts";
import { messageOf } from "../../support/errors.ts";
import { causeAndAdvice, type Finding, ok, problem, warning } from "./finding.ts";

const DEADLINE_MS = 3000;
const CALLS_AT_ONCE = 50;

async function examine({ timers }: Config, settings: SurfaceConfig, surface: Surface): Promise<Finding> {
  const { id, controller } = settings;
  try {
    const description = await surface.describe();
    const fault = descriptionFault(settings, description);
    if (fault !== undefined)
      return problem(id, fault, "Correct its elements and bits in the config, or the device profile.");
    const { elements, stateCount, switchMs, stuck } = description;
    if (switchMs >= timers.risDeadlineMs) {
      return problem(
        id,
        `it switches in ${switchMs} ms, past the deadline of ${timers.risDeadlineMs} ms`,
        "Raise timers.ris_deadline_ms.",
      );
    }
    const { verified, holder } = await surface.read();
    const dead = stuck.length > 0 ? `, ${stuck.length} of them dead` : "";
    const summary = `${elements} elements of ${stateCount} states${dead}, ${holder ? `held for ${holder}` : "showing its day pattern"}`;
    return verified
      ? ok(id, summary)
      : warning(id, `${summary}, with no read-back`, "A stuck element or a reboot will go unseen.");
  } catch (error) {
    const fix = `Start "ris-backhaul ris serve" on ${controller}, or check the address, its board and controllers.tls.`;
    return problem(id, causeAndAdvice(messageOf(error)).cause, fix);
  }
}

/** Only describes and reads, so it is safe beside a live system. */
export async function examineControllers(config: Config): Promise<Finding[]> {
  const client = new GrpcRisClient(config.controllers.tls);
  const surfaces = [...config.surfaces.values()];
  const findings: Finding[] = [];
  try {
    for (let start = 0; start < surfaces.length; start += CALLS_AT_ONCE) {
      const some = surfaces.slice(start, start + CALLS_AT_ONCE);
      const examined = some.map((ris) => examine(config, ris, client.surface(ris.controller, ris.id, DEADLINE_MS)));
      findings.push(...(await Promise.all(examined)));
    }
    return findings;
  } finally {
    client.close();
  }
}
