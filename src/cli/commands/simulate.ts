import { Command } from "commander";
import { serveSimulator } from "../../lab/simulator/serve.ts";
import { Simulator } from "../../lab/simulator/simulator.ts";
import { stay } from "../on-bus.ts";
import { examples } from "../options.ts";
import { busOption, configOption, httpOption, logLevelOption, type SystemFlags } from "../system-options.ts";

export const command: Command = new Command("simulate")
  .description("run a config's cells and surfaces in simulation until SIGTERM")
  .addOption(configOption().makeOptionMandatory())
  .addOption(busOption())
  .addOption(httpOption())
  .addOption(logLevelOption("info"))
  .addHelpText("after", examples("simulate --config examples/config.yaml"))
  .action((flags: SystemFlags) =>
    stay(flags, { roles: ["simulator"] }, async (context, bus) => {
      await serveSimulator(context, new Simulator(context, bus));
    }),
  );
