import { Command } from "commander";
import { startRouter } from "../../agents/router/service.ts";
import { clean, cleanOption, type ForwardFlags, required, stateDirOption } from "../forward-options.ts";
import { stayAsAgent } from "../on-bus.ts";
import { examples } from "../options.ts";
import { busOption, configOption, httpOption, logLevelOption, type SystemFlags } from "../system-options.ts";

async function runRouter(flags: SystemFlags & ForwardFlags): Promise<void> {
  if (flags.clean) return clean(flags);
  required(flags.config, "--config <file>");
  await stayAsAgent(flags, { role: "router" }, (context) => startRouter(context, flags.stateDir));
}

export const command: Command = new Command("router")
  .description("at the core's end of the cables, send a cut cell's traffic through its helpers, until SIGTERM")
  .addOption(configOption())
  .addOption(stateDirOption())
  .addOption(cleanOption())
  .addOption(busOption())
  .addOption(httpOption())
  .addOption(logLevelOption("info"))
  .addHelpText("after", "\nIt needs CAP_NET_ADMIN, iproute2, nftables, and the config's forwarding section.")
  .addHelpText("after", examples("router --config cluster.yaml", "router --clean"))
  .action(runRouter);
