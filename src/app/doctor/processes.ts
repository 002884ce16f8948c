// Whether every process holds the config that `doctor` was given.
import type { ProcessState } from "../../bus/messages/process.ts";
import { configDigest } from "../../config/changes.ts";
import type { Config } from "../../config/config.ts";
import { printable, someOf } from "../../support/text.ts";
import { ROLES } from "../roles.ts";
import { type Finding, ok, problem, warning } from "./finding.ts";
import type { Heard } from "./listen.ts";

/** A host may run several replicas, so the name has the boot id, which a process logs when it starts. */
function nameOf(id: string, { roles, host }: ProcessState): string {
  if (roles.includes("cell")) return id;
  return printable(`${roles.length === ROLES.length ? "all roles" : roles.join("+")} on ${host} (boot ${id})`);
}

/** The names of the processes about which `describe` has something to say, grouped by what it says. */
function grouped({ processes }: Heard, describe: (state: ProcessState) => string | undefined): [string, string][] {
  const groups = new Map<string, string[]>();
  for (const [id, state] of processes) {
    const description = describe(state);
    if (description === undefined) continue;
    if (!groups.has(description)) groups.set(description, []);
    groups.get(description)!.push(nameOf(id, state));
  }
  return [...groups].map(([description, names]) => [printable(description), someOf(names.sort())]);
}

/** Roles that never say which config they hold, and cells that state no capabilities. */
function ofFirstRelease({ roles, processes, heartbeats, states }: Heard): string[] {
  const oldRoles = [...roles].filter(([, bootIds]) => [...bootIds].some((id) => !processes.has(id)));
  const oldCells = [...heartbeats.keys()].filter((cell) => states.has(cell) && !states.get(cell)!.capabilities);
  return [...oldRoles.map(([role]) => role), ...oldCells];
}

export function examineProcesses(config: Config, heard: Heard): Finding[] {
  const digest = configDigest(config);
  const refusals = grouped(heard, ({ refusal }) => refusal?.replace(/\.$/, ""));
  const restarts = grouped(heard, ({ needsRestart }) => needsRestart.join(", ") || undefined);
  const otherFiles = grouped(heard, ({ config: held, pushed }) => (held !== digest && !pushed ? held : undefined));
  const pushes = grouped(heard, ({ config: held, pushed }) => (held !== digest && pushed ? held : undefined));
  const differs = (who: string, held: string): string =>
    `the config of ${who} is ${held}, and this file's is ${digest}`;
  const old = ofFirstRelease(heard);
  const agreeing = [...heard.processes.values()].filter((state) => state.config === digest).length;
  const findings = [
    ...refusals.map(([why, who]) =>
      problem("processes", `${who} refused a config: ${why}`, "The old config stays meanwhile."),
    ),
    ...otherFiles.map(([held, who]) => warning("processes", differs(who, held), "Give all the same file.")),
    ...pushes.map(([held, who]) =>
      warning("processes", differs(who, `${held}, which was pushed`), "Make the same change in the files."),
    ),
    ...restarts.map(([keys, who]) => warning("processes", `${who} cannot change ${keys} while running`, "Restart.")),
  ];
  if (old.length > 0) {
    const message = `no word of which config is held by ${someOf(old)}`;
    findings.push(warning("processes", message, "The first release does not say. Upgrade."));
  }
  if (agreeing === 0) return findings;
  return [
    ok("processes", `this file's config, ${digest}, is held by ${agreeing} of ${heard.processes.size}`),
    ...findings,
  ];
}
