import { Command } from "commander";
import { sendFault } from "../bus/ask-simulator.ts";
import { NAME } from "../model/fields.ts";
import { InputError } from "../support/errors.ts";
import { visit } from "./on-bus.ts";
import { examples } from "./options.ts";
import { busOption, clusterOption, configOption, type SystemFlags } from "./system-options.ts";

/** `cut` and `repair`, which differ in one word. */
export function cableCommand(kind: "cut" | "repair", done: string): Command {
  return new Command(kind)
    .description(`${kind} a cell's cable in a running simulator`)
    .argument("<cell>", "the cell's name")
    .addOption(configOption())
    .addOption(busOption())
    .addOption(clusterOption())
    .addHelpText("after", examples(`${kind} cell-0 --config examples/config.yaml`))
    .action(async (cell: string, flags: SystemFlags) => {
      if (!NAME.test(cell)) throw new InputError(`${JSON.stringify(cell)} is no cell's name. Give one such as cell-0.`);
      await visit(flags, (context) => sendFault(context, { kind, target: cell }));
      console.log(`The cable of ${cell} is ${done}.`);
    });
}
