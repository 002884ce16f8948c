// Writes the manual's two generated pages, for `make docs`.
import { readFileSync, writeFileSync } from "node:fs";
import { commandsPage } from "./commands.js";
import { configPage } from "./config.js";

writeFileSync("docs/commands.md", await commandsPage());
writeFileSync("docs/config.md", configPage(readFileSync("examples/config.yaml", "utf8")));
