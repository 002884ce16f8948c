// Writes schema.json and policy-type.json from the product's own schemas: npm run build && node deploy/xapp/generate.js
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { xappSchemas } from "../../dist/gateway/ric/schemas.js";

const folder = import.meta.dirname;
for (const [name, content] of Object.entries(xappSchemas())) writeFileSync(join(folder, name), JSON.stringify(content));
execFileSync("npx", ["biome", "format", "--write", "."], { cwd: folder, stdio: "inherit" });
