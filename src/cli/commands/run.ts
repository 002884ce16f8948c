import { Command, InvalidArgumentError } from "commander";
import { storeOf } from "../../app/process.ts";
import { ROLES, type Role, realOutside, startRoles } from "../../app/roles.ts";
import { findDescriptor } from "../../config/descriptor.ts";
import { rehearse } from "../../simulation/rehearsal.ts";
import { stay } from "../on-bus.ts";
import { examples } from "../options.ts";
import {
  busOption,
  configOption,
  httpOption,
  logLevelOption,
  type SystemFlags,
  waitForBusOption,
} from "../system-options.ts";

/** The roles that stand between a cut and its recovery. */
const IN_A_RECOVERY: readonly Role[] = ["detector", "coordinator", "actuator"];

function addRoles(text: string, earlier: readonly Role[] = []): Role[] {
  const roles = text.split(",").flatMap((name) => {
    const named = ROLES.filter((role) => name.trim() === role || name.trim() === "all");
    if (named.length === 0) throw new InvalidArgumentError(`Give all, or any of ${ROLES.join(", ")}.`);
    return named;
  });
  return [...new Set([...earlier, ...roles])];
}

export const command: Command = new Command("run")
  .description("run any set of roles until SIGTERM")
  .option("--role <names>", `all (the default), or any of ${ROLES.join(", ")}, with commas between`, addRoles)
  .addOption(configOption())
  .option("--observe", "plan and report, but command no cell and no RIS")
  .addOption(busOption())
  .addOption(waitForBusOption())
  .addOption(httpOption())
  .addOption(logLevelOption("info"))
  .addHelpText(
    "after",
    "\nWithout --config, it reads config-file.json in XAPP_DESCRIPTOR_PATH, or else in /opt/ric/config.\nIt reads the config again when the file changes, and on SIGHUP.",
  )
  .addHelpText(
    "after",
    examples("run --role all --config examples/config.yaml", "run --role detector,aggregator --config cluster.yaml"),
  )
  .action(({ role: roles = ROLES, ...flags }: SystemFlags & { role?: readonly Role[] }) =>
    stay({ ...flags, config: flags.config ?? findDescriptor() }, { roles }, async (context, bus, routes, reloader) => {
      if (roles.some((role) => IN_A_RECOVERY.includes(role))) await rehearse();
      await startRoles(
        context,
        roles,
        realOutside(() => storeOf(bus, context), routes, reloader),
      );
    }),
  );
