import { Command, InvalidArgumentError, Option } from "commander";
import { aborted, stopSignal } from "../../app/process.ts";
import { asWritten } from "../../config/descriptor.ts";
import { NAME } from "../../model/fields.ts";
import { UnavailableError } from "../../support/errors.ts";
import { runAttached } from "../../support/subprocess.ts";
import type { Description } from "../../testbed/control.ts";
import { runDemo } from "../../testbed/demo.ts";
import { Testbed } from "../../testbed/testbed.ts";
import { examples, integerIn, numberIn } from "../options.ts";

interface Flags {
  readonly name: string;
  readonly config?: string;
  readonly scale?: number;
  readonly port?: number;
  readonly json?: boolean;
  readonly silent?: boolean;
}

function testbedName(text: string): string {
  if (!NAME.test(text)) throw new InvalidArgumentError("Give 1 to 64 letters, digits, - or _.");
  return text;
}

function subcommand(name: string, description: string, defaultName = "default"): Command {
  const option = new Option("--name <name>", "the testbed, of which several can be up").argParser(testbedName);
  return new Command(name).description(description).addOption(option.default(defaultName));
}

function withNetworkOptions(command: Command): Command {
  return command
    .option("--config <file>", "the network (default: five blocked cells of 1 Gbit/s, each with a RIS)")
    .option("--scale <share>", "real bits for each of the config's (default: cables of 20 Mbit/s)", numberIn(1e-6, 1))
    .option("--port <port>", "the dashboard's, on loopback (default: a free one)", integerIn(1, 65_535))
    .option("--json", "print JSON");
}

function silentOption(): Option {
  return new Option("--silent", "leave the carrier up, as a cut further along does");
}

function summary({ hosts, scale, config, dashboard }: Description): string {
  const width = Math.max(...Object.keys(hosts).map(({ length }) => length));
  return [
    ...Object.entries(hosts).map(
      ([name, { address, address6 }]) => `${name.padEnd(width)}  ${address.padEnd(12)} ${address6}`,
    ),
    `\nEvery cell is armed. Real rates are ${scale} of the config's.`,
    `Config:    ${config}`,
    `Dashboard: ${dashboard}`,
  ].join("\n");
}

async function up({ name, config, scale, port, json }: Flags): Promise<void> {
  const testbed = new Testbed(name);
  const description = await testbed.up({ network: config, scale, port, signal: stopSignal() });
  await testbed.stay();
  console.log(json ? JSON.stringify(description) : summary(description));
}

async function demo({ name, config, scale, port, json, silent = false }: Flags): Promise<void> {
  const signal = stopSignal();
  const testbed = new Testbed(name);
  const say = (line: string): void => void (json || signal.aborted || console.log(line));
  say("Starting the hosts, and waiting until every cell is armed.");
  const description = await testbed.up({ network: config, scale, port, signal });
  try {
    say(`The dashboard is at ${description.dashboard}`);
    const result = await Promise.race([runDemo(testbed, description, silent, say), aborted(signal)]);
    if (result === undefined) throw new UnavailableError("interrupted. The testbed is down.");
    if (json) console.log(JSON.stringify(asWritten(result)));
  } finally {
    await testbed.down();
  }
}

async function exec(host: string, words: string[], { name }: Flags): Promise<void> {
  const [launcher, ...rest] = await new Testbed(name).commandOn(host, words);
  process.exit(await runAttached(launcher!, rest));
}

async function cut(cell: string, { name, silent }: Flags): Promise<void> {
  await new Testbed(name).apply({ kind: silent ? "cut" : "cut_with_alarm", target: cell });
  console.log(`The cable of ${cell} is cut${silent ? ", and its carrier is still up" : ""}.`);
}

async function repair(cell: string, { name }: Flags): Promise<void> {
  await new Testbed(name).apply({ kind: "repair", target: cell });
  console.log(`The cable of ${cell} is repaired.`);
}

async function down({ name }: Flags): Promise<void> {
  const wasUp = await new Testbed(name).down();
  console.log(wasUp ? `The testbed "${name}" is down.` : `No testbed "${name}" was up.`);
}

export const command: Command = new Command("testbed")
  .description("run real hosts and packets in network namespaces, joined by the simulator's air")
  .addCommand(withNetworkOptions(subcommand("up", "start the hosts, and return once every cell is armed")).action(up))
  .addCommand(
    subcommand("exec", "run a command on a host, with its output and exit code")
      .usage("[options] <host> -- <command...>")
      .argument("<host>", "core, a cell, or the user behind one, such as user-0")
      .argument("<command...>", "the program and its arguments")
      .action(exec),
  )
  .addCommand(
    subcommand("cut", "pull a cell's cable")
      .argument("<cell>", "the cell's name")
      .addOption(silentOption())
      .action(cut),
  )
  .addCommand(subcommand("repair", "repair a cell's cable").argument("<cell>", "the cell's name").action(repair))
  .addCommand(subcommand("down", "stop the hosts, and remove all that the testbed has made").action(down))
  .addCommand(
    withNetworkOptions(
      subcommand("demo", "pull a cable under TCP traffic, and print what the receivers measured", "demo"),
    )
      .addOption(silentOption())
      .action(demo),
  )
  .addHelpText(
    "after",
    examples(
      "testbed demo",
      "testbed up",
      "testbed exec user-0 -- ping 192.0.2.1",
      "testbed cut cell-0",
      "testbed down",
    ),
  );
