// Writes the JSON schemas that are shipped: npm run build && node deploy/generate.js
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { SCHEMAS } from "./schemas.js";

const checkout = join(import.meta.dirname, "..");
for (const [path, schema] of Object.entries(SCHEMAS)) writeFileSync(join(checkout, path), JSON.stringify(schema));
execFileSync("npx", ["biome", "format", "--write", ...Object.keys(SCHEMAS)], { cwd: checkout, stdio: "inherit" });
