// A program that was written against the first release finds all that it used.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { MAIN, scratchFile, scratchFolder } from "../support/cli.ts";
import {
  inRelease,
  keysMissingFrom,
  missingFrom,
  outputOf,
  RELEASE_MAIN,
  releaseModule,
  todaysModule,
} from "./upgrade-support.ts";

const COMMAND_FILES = readdirSync(inRelease("dist/cli/commands")).filter((file) => file.endsWith(".js"));

/** What a command and its subcommands accept, and what they insist on, as one phrase each. */
function grammarOf(command, parents = "") {
  const name = `${parents}${command.name()}`;
  const accepted = [name, ...command.registeredArguments.map((_, index) => `${name} argument ${index}`)];
  const required = command.registeredArguments.filter((each) => each.required).map((_, index) => `${name} ${index}`);
  for (const { long, required: takesValue, mandatory, argChoices = [] } of command.options) {
    accepted.push(
      `${name} ${long}${takesValue ? " VALUE" : ""}`,
      ...argChoices.map((word) => `${name} ${long} ${word}`),
    );
    if (mandatory) required.push(`${name} ${long}`);
  }
  for (const subcommand of command.commands) {
    const inner = grammarOf(subcommand, `${name} `);
    accepted.push(...inner.accepted);
    if (subcommand.name() !== "help") required.push(...inner.required);
  }
  return { accepted, required };
}

test.each(COMMAND_FILES)("%s takes every argument, flag and choice that it took, and insists on no more", (file) => {
  const [release, today] = [releaseModule, todaysModule].map((load) => grammarOf(load(`cli/commands/${file}`).command));
  expect(missingFrom(today.accepted, release.accepted)).toEqual([]);
  const ofOldCommands = (phrase) => release.accepted.includes(phrase.replace(/ \S+$/, ""));
  expect(missingFrom(release.required, today.required.filter(ofOldCommands))).toEqual([]);
});

test("the library has every export and type, and each release scores the other's plan as its own", async () => {
  const release = releaseModule("index.js");
  const today = todaysModule("index.js");
  const namesIn = (path) => readFileSync(path, "utf8").match(/(?<=\{[^}]*)\b(?!type\b)\w+/g);
  expect(missingFrom(namesIn("dist/index.d.ts"), namesIn(inRelease("dist/index.d.ts")))).toEqual([]);
  expect(missingFrom(Object.keys(today), Object.keys(release))).toEqual([]);

  const path = join(scratchFolder(), "problem.npz");
  await outputOf(RELEASE_MAIN, "generate", "--elements", "16", "--out", path);
  const problem = await release.readProblem(path);
  const oldPlan = release.solve(problem);
  const newPlan = today.solve(problem);
  expect(keysMissingFrom(newPlan, oldPlan)).toEqual([]);
  for (const plan of [oldPlan, newPlan]) {
    const before = release.evaluatePlan(problem, plan);
    const after = today.evaluatePlan(problem, plan);
    expect(keysMissingFrom(after, before)).toEqual([]);
    for (const { score } of [before, after]) expect(score.resolvableBps / plan.resolvableBps).toBeCloseTo(1, 6);
  }
});

test("every subject is still there, on its lane, and takes as much as it did", () => {
  const today = new Map(Object.values(todaysModule("bus/topics.js").topics).map((topic) => [topic.name, topic]));
  for (const { name, id, lane, maxBytes, perSecond } of Object.values(releaseModule("bus/topics.js").topics)) {
    expect(today.get(name), name).toMatchObject({
      id,
      lane,
      maxBytes: expect.toSatisfy((limit) => limit >= maxBytes),
      perSecond: expect.toSatisfy((limit) => limit >= perSecond),
    });
  }
});

test("the commands that need no cluster print every JSON key that they did", async () => {
  const problem = join(scratchFolder(), "problem.npz");
  await outputOf(RELEASE_MAIN, "generate", "--elements", "16", "--out", problem);
  const plan = scratchFile("plan.json", await outputOf(RELEASE_MAIN, "solve", problem, "--json"));
  const scenario = scratchFile("cut.yaml", "network: { cells: 3 }\nsteps: [{ at: 0s, cut: cell-0 }]");
  const commands = [
    ["solve", problem],
    ["evaluate", problem, plan],
    ["audit", "--sites", scratchFile("sites.csv", "id,x_m,y_m\na,0,0\nb,90,0\n")],
    ["chaos", scenario],
  ];
  for (const args of commands) {
    const printed = await Promise.all([MAIN, RELEASE_MAIN].map((main) => outputOf(main, ...args, "--json")));
    expect(keysMissingFrom(JSON.parse(printed[0]), JSON.parse(printed[1])), args[0]).toEqual([]);
  }
});
