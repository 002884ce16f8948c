import { Command } from "commander";
import { rehearse } from "../../simulation/rehearsal.ts";
import { serveSimulator } from "../../simulation/simulator/serve.ts";
import { Simulator } from "../../simulation/simulator/simulator.ts";
import { stay } from "../on-bus.ts";
import { examples } from "../options.ts";
import {
  address,
  busOption,
  configOption,
  httpOption,
  logLevelOption,
  type SystemFlags,
  waitForBusOption,
} from "../system-options.ts";

export const command: Command = new Command("simulate")
  .description("run a config's cells and surfaces in simulation until SIGTERM")
  .addOption(configOption().makeOptionMandatory())
  .addOption(busOption())
  .addOption(waitForBusOption())
  .option("--listen <host:port>", "serve every surface here, and not at its controller's address", address)
  .addOption(httpOption())
  .addOption(logLevelOption("info"))
  .addHelpText("after", examples("simulate --config examples/config.yaml"))
  .action((flags: SystemFlags & { listen?: string }) =>
    stay(flags, { roles: ["simulator"] }, async (context, bus) => {
      await rehearse();
      await serveSimulator(context, new Simulator(context, bus), flags.listen);
    }),
  );
