import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readYaml } from "../../src/files/yaml.ts";
import { scratchFile } from "../support/cli.ts";

const read = (text) => readYaml(scratchFile("a.yaml", text), (value) => value);
const fixture = (name) => readFileSync(new URL(`fixtures/yaml/${name}`, import.meta.url), "utf8");
const deepening = Array.from({ length: 70 }, (_, level) => `a${level + 1}: &a${level + 1} [*a${level}]`).join("\n");

test("aliases and merges are unfolded, and an anchor may be given again", async () => {
  const text = "a: &x { p: 1, q: 2 }\nb: { <<: *x, q: 3 }\nc: &x { r: 4 }\nd: [*x, { <<: [*x, { s: 5 }] }]";
  expect(await read(text)).toEqual({
    a: { p: 1, q: 2 },
    b: { p: 1, q: 3 },
    c: { r: 4 },
    d: [{ r: 4 }, { r: 4, s: 5 }],
  });
});

test.each(
  [
    [fixture("cycle.yaml"), 'line 1: the alias "*a" is inside the value that it names'],
    [fixture("empty-aliases.yaml"), "line 8: its aliases unfold to more than the limit"],
    [`a: &a ${"x".repeat(1e5)}\nb: [${"*a,".repeat(1000)}]`, "line 2: its aliases unfold to more than the limit"],
    [`a0: &a0 []\n${deepening}`, "line 66: this is nested more deeply"],
    ["a: *b", 'line 1: the alias "*b" names no anchor above it'],
    ["[".repeat(4e6), "line 1: this is nested more deeply"],
    [`a:\n${"- ".repeat(1e6)}`, "line 2: this is nested more deeply"],
    [`a: [${"1,".repeat(2e6)}]`, "line 1: this has more than the limit of 65536 entries"],
    ["a: 1\nb: 2\na: 3", 'line 3: this is not valid YAML: Map keys must be unique, and "a" is given twice'],
    ["a: {{ value }}", "line 1: a key must be a word"],
    ["a: 1\n---\nb: 2", "line 2: a second document starts here"],
    ["a: 1\n]", "line 2: this is not valid YAML"],
  ].map(([text, cause]) => [cause, text]),
)("a refusal says: %s", async (cause, text) => {
  await expect(read(text)).rejects.toMatchObject({ name: "InputError", message: expect.stringContaining(cause) });
});
