// Writes the manual's two generated pages into a folder, by default docs/.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { commandsPage } from "./commands.js";
import { configPage } from "./config.js";

const folder = process.argv[2] ?? "docs";
writeFileSync(join(folder, "commands.md"), await commandsPage());
writeFileSync(join(folder, "config.md"), configPage(readFileSync("examples/config.yaml", "utf8")));
