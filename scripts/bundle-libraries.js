// Copies into dist/libraries/ the libraries that the product imports from devDependencies, and points dist/ at the copies.
// Those packages ship their code several times over, with maps and tests: 40 MB on disk, for 6 MB that runs. A library
// can be moved there if no public type mentions it.
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { buildSync } from "esbuild";

const FOLDER = "dist/libraries";
const IMPORT = /(?<=\bfrom "|\bimport\(")[^"]+(?=")/g;

/**
 * These read their own .proto files, so they are copied and not bundled. They then share the product's proto-loader and
 * protobufjs, where npm would install a copy of both for each.
 */
const COPIED = ["@grpc/reflection", "grpc-health-check"];

const { devDependencies } = manifestIn(".");

function manifestIn(folder) {
  return JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
}

/** The package that "hono/http-exception" or "@hono/node-server" is in. */
function packageOf(specifier) {
  return specifier.split("/", specifier.startsWith("@") ? 2 : 1).join("/");
}

/** Rewrites one module's imports, and adds those that need bundling to `specifiers`. */
function redirectImports(path, specifiers) {
  const source = readFileSync(path, "utf8");
  const redirected = source.replace(IMPORT, (specifier) => {
    if (!Object.hasOwn(devDependencies, packageOf(specifier))) return specifier;
    const isCopied = COPIED.includes(specifier);
    if (!isCopied) specifiers.add(specifier);
    const copy = isCopied ? join(specifier, manifestIn(join("node_modules", specifier)).main) : `${specifier}.js`;
    return `./${relative(dirname(path), join(FOLDER, copy))}`;
  });
  if (redirected !== source) writeFileSync(path, redirected);
}

/** The terms that each library asks to have passed on with its code. */
function noticeOf(name) {
  const folder = join("node_modules", name);
  const { version } = manifestIn(folder);
  const terms = readdirSync(folder).filter((file) => /^licen[cs]e/i.test(file));
  return [`${name} ${version}`, ...terms.map((file) => readFileSync(join(folder, file), "utf8"))].join("\n\n");
}

const specifiers = new Set();
for (const file of readdirSync("dist", { recursive: true })) {
  const path = join("dist", file);
  if (path.endsWith(".js") && !path.startsWith(FOLDER)) redirectImports(path, specifiers);
}

for (const name of COPIED) {
  for (const part of ["package.json", "build", "proto"]) {
    const from = join("node_modules", name, part);
    if (existsSync(from))
      cpSync(from, join(FOLDER, name, part), { recursive: true, filter: (path) => !/\.(ts|map)$/.test(path) });
  }
}

const { metafile } = buildSync({
  entryPoints: [...specifiers].map((specifier) => ({ in: specifier, out: specifier })),
  outdir: FOLDER,
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  charset: "utf8",
  metafile: true,
});
const bundled = new Set(Object.keys(metafile.inputs).map((path) => packageOf(path.split("node_modules/").at(-1))));
writeFileSync(join(FOLDER, "NOTICES.txt"), [...bundled, ...COPIED].sort().map(noticeOf).join("\n\n"));
