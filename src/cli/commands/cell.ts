import { isIP } from "node:net";
import { Command, InvalidArgumentError } from "commander";
import { type HostCell, startHostCell } from "../../agents/cell/linux/service.ts";
import { NAME } from "../../model/fields.ts";
import { type Address, isLoopback, parseAddress } from "../../support/address.ts";
import { InputError } from "../../support/errors.ts";
import { quoted } from "../../support/text.ts";
import { type AirFlags, airOptions, openAir } from "../air-options.ts";
import { clean, cleanOption, type ForwardFlags, required, stateDirOption } from "../forward-options.ts";
import { stayAsAgent } from "../on-bus.ts";
import { examples, integerIn, numberIn } from "../options.ts";
import { busOption, configOption, httpOption, logLevelOption, type SystemFlags } from "../system-options.ts";

type Flags = SystemFlags & AirFlags & ForwardFlags & Omit<HostCell, "cell" | "air">;

function keepAliveAddress(text: string): Address {
  const address = parseAddress(text);
  if (!address?.port || !isIP(address.host) || isLoopback(address.host)) {
    throw new InvalidArgumentError(
      "Give the IP address and a TCP port of a host beyond the cable, such as 192.0.2.1:9.",
    );
  }
  return address;
}

function checkFlags(flags: Flags): void {
  const { exec, radio, forward, execVersion } = flags;
  required(flags.config, "--config <file>");
  required(flags.interface, "--interface <name>");
  required(flags.csi, "--csi <folder>");
  if (!forward && exec === undefined && radio === undefined) {
    throw new InputError("nothing would act on the cell's plans. Give --forward, --radio or --exec.");
  }
  if (exec?.trim() === "") throw new InputError("--exec is empty. Give a command, such as cat.");
  if (radio?.trim() === "") throw new InputError("--radio is empty. Give a command.");
  if (forward && exec !== undefined && execVersion === 1) {
    throw new InputError("--forward runs slots both ways, which version 1 lines cannot tell. Give --exec-version 2.");
  }
}

async function runCell(cell: string, flags: Flags): Promise<void> {
  if (flags.clean) {
    if (!NAME.test(cell)) throw new InputError(`${quoted(cell)} is no cell's name. Give one such as cell-0.`);
    return clean(flags, cell);
  }
  checkFlags(flags);
  let air: HostCell["air"];
  try {
    await stayAsAgent(flags, { role: "cell", cell }, async (context) => {
      air = await openAir(flags, (news) => context.log.warn(news));
      await startHostCell(context, { ...flags, cell, air });
    });
  } finally {
    await air?.close();
  }
}

export const command: Command = new Command("cell")
  .description("be one cell's agent on a real Linux host, until SIGTERM")
  .argument("<cell>", "the cell's name in the config")
  .addOption(configOption())
  .option("--interface <name>", "the cable: its carrier is watched, and what it carries is the load")
  .option("--load-interface <name>", "take the load from this interface instead, which faces the users")
  .option(
    "--keep-alive <host:port>",
    "probe the cable at this TCP port, best a closed one (default: the router, with --forward)",
    keepAliveAddress,
  )
  .option("--csi <folder>", "where problem files (.npz or .mat) with this cell's channels are dropped")
  .option("--csi-error <share>", "their RMS error, as a share of the channel's gain", numberIn(0, 1), 0)
  .option("--forward", "move the packets in the kernel; needs CAP_NET_ADMIN, iproute2 and nftables")
  .addOption(stateDirOption())
  .addOption(cleanOption())
  .option("--radio <command>", "a shell command that stays: it reads each state, and prints reports, as JSON lines")
  .option("--exec <command>", "a shell command that is run for each state, with it as JSON on standard input")
  .option("--exec-version <number>", "1: one plan up. 2: a schedule in both directions", integerIn(1, 2), 1)
  .option("--exec-timeout-ms <ms>", "after which it is killed, and run again", integerIn(1, 600_000), 2000)
  .addOption(busOption())
  .addOption(httpOption())
  .addOption(logLevelOption("info"))
  .addHelpText("after", "\nIt needs --config, --interface, --csi, and at least one of --forward, --radio and --exec.")
  .addHelpText(
    "after",
    examples(
      "cell cell-0 --config cluster.yaml --interface eth1 --csi csi --forward --radio ./radio.py",
      "cell cell-0 --config cluster.yaml --interface eth1 --csi csi --exec cat --air-listen :7400 --air-peers :7401,:7402",
      "cell cell-0 --clean",
    ),
  )
  .action(runCell);

for (const option of airOptions()) command.addOption(option);
