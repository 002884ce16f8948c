import type { Config } from "../config/config.ts";
import { dependantsOf } from "../config/dependants.ts";
import { subjectOf, topics } from "./topics.ts";

/** No cell's name has a dot, so no cell can have this one. */
const ROLES_USER = "backhaul.roles";

/** What a cut cell's helpers pass on to the bus for it. */
const REPORTS = [topics.cellState, topics.load, topics.csi, topics.pilots, topics.route];
const OWN = [...REPORTS, topics.heartbeat, topics.beacon, topics.farBeacon, topics.process];
/** A helper cannot send a neighbour's `heartbeat`, so it can never pass a cut cable off as whole. */
const RELAYED = [...REPORTS, topics.heard, topics.interference, topics.linkReport];
/** Beacons and link reports take the bus in a testbed with no control link. */
const HEARD = [
  topics.plan,
  topics.csiWanted,
  topics.beacon,
  topics.farBeacon,
  topics.linkReport,
  topics.routerState,
  topics.route,
];

function user(
  name: string,
  passwordVariable: string,
  publish: readonly string[],
  subscribe: readonly string[],
): string {
  const list = (subjects: readonly string[]): string => subjects.map((subject) => `          "${subject}"\n`).join("");
  return `    {
      user: "${name}"
      password: $${passwordVariable}
      permissions: {
        publish: [\n${list(publish)}        ]
        subscribe: [\n${list(subscribe)}        ]
      }
    }\n`;
}

function rolesUser(cluster: string): string {
  const everything = `backhaul.v1.${cluster}.>`;
  const buckets = ["state", "log", "decisions"].map((kind) => `backhaul-${cluster}-${kind}`);
  const store = buckets.flatMap((name) => [
    `$KV.${name}.>`,
    `$JS.API.STREAM.*.KV_${name}`,
    `$JS.API.STREAM.MSG.*.KV_${name}`,
  ]);
  return user(ROLES_USER, "roles_password", [everything, "$JS.API.INFO", ...store], [everything, "_INBOX.>"]);
}

/** A nats-server `authorization` block, under which a cell speaks for itself and relays for those it can hear. */
export function natsPermissions({ cluster, cells }: Config): string {
  const subjects = (some: readonly { name: string }[], ids: readonly string[]): string[] =>
    ids.flatMap((id) => some.map((topic) => subjectOf(cluster, topic, id)));
  const cellUsers = [...cells.keys()].map((id) => {
    const { near, far } = dependantsOf({ cells }, id);
    const dependants = [...near, ...far];
    return user(
      id,
      `password_${id}`,
      [...subjects(OWN, [id]), ...subjects(RELAYED, dependants)],
      [...subjects(HEARD, [id, ...dependants]), subjectOf(cluster, topics.config, "*")],
    );
  });
  return `# Made by "ris-backhaul permissions" for cluster ${cluster}. Make it again when cells or neighbours change.
# Define roles_password, and password_CELL for each cell, above this in the same file: an include would not see them.
authorization {
  users: [
${rolesUser(cluster)}${cellUsers.join("")}  ]
}
`;
}
