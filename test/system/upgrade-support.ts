// The first release, as `make release` builds it. Without it these tests fail, and never skip.
import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

export const inRelease = (path: string) => fileURLToPath(new URL(`../../.tools/release/${path}`, import.meta.url));

if (!existsSync(inRelease(".commit"))) throw new Error('The release is not built. Run "make release".');

export const RELEASE_MAIN = inRelease("dist/cli/main.js");

const load = createRequire(import.meta.url);

/** A module of the release, by its path under dist/. */
export const releaseModule = (path: string) => load(inRelease(`dist/${path}`));
export const todaysModule = (path: string) => load(`../../dist/${path}`);

/** What a command prints. It must succeed. */
export async function outputOf(main: string, ...args: string[]) {
  return (await promisify(execFile)(process.execPath, [main, ...args], { maxBuffer: 2 ** 26 })).stdout;
}

/** Every key of a JSON value, at any depth, such as `cells[].id`. */
function keysOf(value: unknown, path = ""): string[] {
  if (Array.isArray(value)) return value.flatMap((item) => keysOf(item, `${path}[]`));
  if (typeof value !== "object" || value === null) return [];
  return Object.entries(value).flatMap(([key, item]) => [`${path}.${key}`, ...keysOf(item, `${path}.${key}`)]);
}

export function missingFrom(today: Iterable<string>, release: Iterable<string>) {
  const kept = new Set(today);
  return [...new Set(release)].filter((name) => !kept.has(name));
}

export const keysMissingFrom = (today: unknown, release: unknown) => missingFrom(keysOf(today), keysOf(release));
