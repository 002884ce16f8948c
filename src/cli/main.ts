#!/usr/bin/env node
import { readdirSync, readFileSync } from "node:fs";
import { setFlagsFromString } from "node:v8";
import { Command, CommanderError } from "commander";
import { InputError, messageOf, UnavailableError } from "../support/errors.ts";

const BAD_INPUT = 2;
const FAILED = 1;

/** The commands that are on the path of a recovery. */
const URGENT = ["run", "cell", "router", "simulate", "demo"];

/**
 * V8 compiles a function at its first call, and discards the code when it is long unused. Cuts are rare, so every
 * recovery would wait for that.
 */
function compileAhead(): void {
  setFlagsFromString("--no-lazy");
  setFlagsFromString("--no-flush-bytecode");
}

/** Each file of commands/ exports one command. Only the one asked for is loaded, or all of them for the help. */
async function loadCommands(wanted: string | undefined): Promise<Command[]> {
  const folder = new URL("commands/", import.meta.url);
  const all = readdirSync(folder).filter((file) => file.endsWith(".js"));
  const files = all.includes(`${wanted}.js`) ? [`${wanted}.js`] : all;
  return Promise.all(files.map(async (file) => (await import(new URL(file, folder).href)).command));
}

/** Makes commander throw on a misuse instead of exiting, so that its errors are reported in the same way as ours. */
function throwOnMisuse(command: Command): Command {
  for (const subcommand of command.commands) throwOnMisuse(subcommand);
  return command.exitOverride().configureOutput({ outputError: () => {} });
}

function fail(message: string, exitCode: number): void {
  console.error(`ris-backhaul: ${message.replace(/\s*\n\s*/g, " ")}`);
  process.exitCode = exitCode;
}

function report(error: unknown): void {
  if (error instanceof InputError) fail(error.message, BAD_INPUT);
  else if (error instanceof UnavailableError) fail(error.message, FAILED);
  else if (!(error instanceof CommanderError)) fail(`internal error: ${messageOf(error)}. Please report it.`, FAILED);
  else if (error.exitCode === 0) process.exitCode = 0;
  else if (error.code === "commander.help") process.exitCode = BAD_INPUT;
  else fail(`${error.message.replace(/^error: /, "")} (see --help)`, BAD_INPUT);
}

// A reader such as `head` may stop early, which is no fault of ours.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") report(new UnavailableError(`cannot write the output: ${error.message}`));
  process.exit();
});

const { version, description } = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8"));
const program = new Command("ris-backhaul").description(description).version(version);
if (URGENT.includes(process.argv[2]!)) compileAhead();
for (const command of await loadCommands(process.argv[2])) program.addCommand(command);
await throwOnMisuse(program).parseAsync().catch(report);
