import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { configPage } from "../../scripts/docs/config.js";
import { scratchFolder } from "../support/cli.ts";

const read = (path) => readFileSync(path, "utf8");
const EXAMPLE = read("examples/config.yaml");
const PAGES = ["README.md", "CONTRIBUTING.md", ...readdirSync("docs").map((name) => `docs/${name}`)].filter((path) =>
  path.endsWith(".md"),
);

const proseOf = (page) => read(page).replace(/^```[\s\S]*?^```/gm, "");

/** As GitHub makes them from headings. */
function anchorsOf(page) {
  const headings = [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) => heading.toLowerCase());
  return headings.map((heading) => heading.replace(/[^\p{L}\d _-]/gu, "").replaceAll(" ", "-"));
}

function leadsSomewhere(page, link) {
  const [path, anchor] = link.split("#");
  const target = path ? join(dirname(page), path) : page;
  return existsSync(target) && (anchor === undefined || anchorsOf(target).includes(anchor));
}

test("the generated pages are up to date", () => {
  const folder = scratchFolder();
  execFileSync(process.execPath, ["scripts/docs/generate.js", folder]);
  for (const page of ["commands.md", "config.md"]) {
    expect(read(join("docs", page)), "run `make docs`").toBe(read(join(folder, page)));
  }
});

test("a config key that the example leaves out, or does not explain, is named", () => {
  expect(() => configPage(EXAMPLE.replace(/^ {2}lease_ms:.*\n/m, ""))).toThrow("explains timers.lease_ms");
  expect(() => configPage(EXAMPLE.replace(/(lease_ms: \d+) #.*/, "$1"))).toThrow("explains timers.lease_ms");
});

test("every link in the manual leads to a file, and to a heading that it has", () => {
  const broken = PAGES.flatMap((page) =>
    [...proseOf(page).matchAll(/\]\((?!https?:)([^)]+)\)/g)]
      .filter(([, link]) => !leadsSomewhere(page, link))
      .map(([, link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});

test("the README leads to every page", () => {
  const readme = read("README.md");
  expect(PAGES.slice(1).filter((page) => !readme.includes(`](${page}`))).toEqual([]);
});
