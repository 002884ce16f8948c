// Holds src/ to its layout: a folder imports only from those before it, and no role imports another.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";

const LAYERS = [
  "support",
  "model",
  "radio",
  "solver",
  "files",
  "config",
  "bus",
  "store",
  "ris",
  "dataplane",
  "agents",
  "roles",
  "gateway",
  "app",
  "simulation",
  "testbed",
  "planning",
  "cli",
];
/** Packages that one folder wraps for all the others. */
const CONFINED = { nats: ["bus", "store"], "@grpc/grpc-js": ["ris"], opossum: ["roles"] };
const IMPORT = /(?:\bfrom|\bimport)\s*\(?\s*"([^"]+)"/g;

const root = process.argv[2] ?? "src";

function faultOf(file, target) {
  const [layer, part] = file.split(sep);
  if (!target.startsWith(".")) {
    const allowed = CONFINED[target] ?? [layer];
    return allowed.includes(layer) ? undefined : `only ${allowed.join("/ and ")}/ may import it`;
  }
  const [targetLayer, targetPart] = relative(root, join(root, dirname(file), target)).split(sep);
  if (file === "index.ts") return undefined;
  const unknown = [layer, targetLayer].find((name) => !LAYERS.includes(name));
  if (unknown) return `${unknown} has no place in the layout`;
  if (LAYERS.indexOf(targetLayer) > LAYERS.indexOf(layer)) return `${layer}/ comes before ${targetLayer}/`;
  if (layer === "roles" && targetLayer === "roles" && part !== targetPart) return "roles meet only on the bus";
  if (layer === "gateway" && targetLayer === "roles") return "the gateway reaches roles only over the bus";
  return undefined;
}

const files = readdirSync(root, { recursive: true }).filter((file) => /\.tsx?$/.test(file));
for (const file of files) {
  for (const [, target] of readFileSync(join(root, file), "utf8").matchAll(IMPORT)) {
    const fault = faultOf(file, target);
    if (fault === undefined) continue;
    console.error(`${join(root, file)} imports ${target}: ${fault}`);
    process.exitCode = 1;
  }
}
if (!process.exitCode) console.log(`Checked the imports of ${files.length} files.`);
