import { Command } from "commander";
import { natsPermissions } from "../../bus/permissions.ts";
import { examples } from "../options.ts";
import { configOf, configOption, type SystemFlags } from "../system-options.ts";

export const command: Command = new Command("permissions")
  .description("print NATS users under which a cell speaks only for itself and relays for its neighbours")
  .addOption(configOption().makeOptionMandatory())
  .addHelpText("after", examples("permissions --config examples/config.yaml >> nats.conf"))
  .action(async (flags: SystemFlags) => {
    process.stdout.write(natsPermissions(await configOf(flags)));
  });
