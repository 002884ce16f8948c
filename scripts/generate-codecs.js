// Generates the protobuf types and codecs from proto/, for the sources and for dist/.
import { hash } from "node:crypto";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { promisify } from "node:util";
import protobuf from "protobufjs";
import { pbjs } from "protobufjs-cli";

const FOLDER = "src/bus/generated";
const OPTIONS =
  "-t static-module -w esm --dts --null-semantics --no-service --no-create --no-verify --no-delimited --no-typeurl";

/** Lets the code say "cut" where the wire contract says LINK_CUT. */
function shortenEnums(namespace) {
  for (const child of namespace.nestedArray) {
    if (child instanceof protobuf.Namespace) shortenEnums(child);
    if (!(child instanceof protobuf.Enum)) continue;
    const prefix = `${child.name.replace(/\B([A-Z])/g, "_$1")}_`;
    for (const [name, number] of Object.entries(child.values)) {
      child.remove(name).add(name.slice(prefix.length).toLowerCase(), number);
    }
  }
}

const root = new protobuf.Root();
root.resolvePath = (_, target) => `proto/${target}`;
root.loadSync(readdirSync("proto", { recursive: true }).filter((file) => file.endsWith(".proto")));
shortenEnums(root);

// Generating takes seconds, so it is done again only when the contract or the options have changed.
const contract = JSON.stringify(root);
const stamp = hash("sha256", `${OPTIONS} ${contract}`);
const stampFile = `${FOLDER}/stamp`;
if (!existsSync(stampFile) || readFileSync(stampFile, "utf8") !== stamp) {
  const contractFile = `${FOLDER}/contract.json`;
  mkdirSync(FOLDER, { recursive: true });
  writeFileSync(contractFile, contract);
  await promisify(pbjs.main)([...OPTIONS.split(" "), "-o", `${FOLDER}/backhaul.js`, contractFile]);
  rmSync(contractFile);
  writeFileSync(stampFile, stamp);
}
cpSync(FOLDER, "dist/bus/generated", { recursive: true });
