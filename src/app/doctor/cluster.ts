import type { Context } from "../../bus/context.ts";
import type { Config } from "../../config/config.ts";
import { examineCell } from "./cells.ts";
import { type Finding, ok, problem } from "./finding.ts";
import { type Heard, listen } from "./listen.ts";
import { examineProcesses } from "./processes.ts";

function examineRoles(config: Config, heard: Heard): Finding {
  // An optimizer of the first release speaks only when asked, so armed cells are the sign of one.
  const expected = ["detector", "aggregator", "coordinator", ...(config.surfaces.size > 0 ? ["actuator"] : [])];
  const missing = expected.filter((role) => !heard.roles.has(role));
  if (missing.length === 0) return ok("roles", `${expected.join(", ")} are running`);
  const message = `no ${missing.join(", ")} in cluster "${config.cluster}"`;
  return problem("roles", message, 'Start "ris-backhaul run" with this config.');
}

export async function examineCluster(context: Context): Promise<Finding[]> {
  const { config } = context;
  const heard = await listen(context);
  const cells = [...config.cells.values()].map((cell) => examineCell(config, cell, heard));
  return [examineRoles(config, heard), ...examineProcesses(config, heard), ...cells];
}
