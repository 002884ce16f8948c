import type { Command } from "commander";
import { cableCommand } from "../cable-command.ts";

export const command: Command = cableCommand("repair", "repaired");
