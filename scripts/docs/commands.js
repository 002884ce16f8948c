// The page of all commands and flags, from their commander definitions.
import { readdirSync } from "node:fs";

const COMMANDS = new URL("../../dist/cli/commands/", import.meta.url);

const INTRODUCTION = `# Commands

\`make docs\` generates this page from \`--help\`, which also has examples. Defaults are in brackets. A command exits 0 on
success, 2 on bad input, and 1 when something else fails.`;

async function allCommands() {
  const files = readdirSync(COMMANDS).filter((file) => file.endsWith(".js"));
  const modules = await Promise.all(files.sort().map((file) => import(new URL(file, COMMANDS).href)));
  const withSubcommands = (command) => [command, ...command.commands.flatMap(withSubcommands)];
  // One with no flags of its own, such as `ris`, only groups its subcommands.
  return modules
    .flatMap(({ command }) => withSubcommands(command))
    .filter(({ commands, options }) => commands.length === 0 || options.length > 0);
}

function nameOf(command) {
  return command.parent ? `${nameOf(command.parent)} ${command.name()}` : command.name();
}

function usageOf(command) {
  const operands = command.usage().replace(/\[(options|command)\]/g, "");
  return `${nameOf(command)} ${operands.trim()}`.trim();
}

function optionsOf(command) {
  return command.options.filter(({ hidden }) => !hidden);
}

function lineOf({ long, flags, description, argChoices, defaultValue, defaultValueDescription, mandatory }) {
  const form = argChoices ? `${long} ${argChoices.join("|")}` : flags;
  const fallback = mandatory ? "required" : (defaultValueDescription ?? defaultValue);
  return `- \`${form}\`: ${description.replace("(default: ", "(")}${fallback === undefined ? "" : ` (${fallback})`}`;
}

/** For each flag that several commands define alike, its commonest line. */
function sharedLines(commands) {
  const options = commands.flatMap(optionsOf);
  const uses = (line) => options.filter((option) => lineOf(option) === line).length;
  const shared = new Map();
  for (const option of options) {
    const line = lineOf(option);
    if (uses(line) > Math.max(1, uses(shared.get(option.long)))) shared.set(option.long, line);
  }
  return shared;
}

/** What the help says after the flags, up to its examples. */
function notesOf(command) {
  let text = "";
  command.emit("afterHelp", {
    command,
    write: (part) => {
      text += part;
    },
  });
  return text.split(/^Examples?:/m)[0].trim();
}

function sectionOf(command, shared) {
  const isShared = (option) => shared.get(option.long) === lineOf(option);
  const description = command.description();
  const ownLines = optionsOf(command)
    .filter((option) => !isShared(option))
    .map(lineOf);
  const sharedNames = optionsOf(command)
    .filter(isShared)
    .map(({ long }) => `\`${long}\``);
  const paragraphs = [
    `## \`${usageOf(command)}\``,
    `${description[0].toUpperCase()}${description.slice(1)}. ${notesOf(command)}`.trim(),
    ownLines.join("\n"),
    sharedNames.length > 0 ? `[Shared](#shared-flags): ${sharedNames.join(", ")}` : "",
  ];
  return paragraphs.filter(Boolean).join("\n\n");
}

export async function commandsPage() {
  const commands = await allCommands();
  const shared = sharedLines(commands);
  const sections = commands.map((command) => sectionOf(command, shared));
  const sharedList = [...shared.values()].sort().join("\n");
  return `${[INTRODUCTION, ...sections, "## Shared flags", sharedList].join("\n\n")}\n`;
}
