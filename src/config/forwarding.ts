// Where the hosts are, and which addresses lie behind each cell: all that the data plane needs to build its tunnels.
import ipaddr from "ipaddr.js";
import { z } from "zod";
import { count, ipAddress, nameSchema } from "../model/fields.ts";
import { LIMITS } from "../model/limits.ts";

const MAX_PREFIXES = 256;

/** The first and the last address of a prefix, as numbers in one space for both families. */
function rangeOf(prefix: string): { first: bigint; last: bigint } {
  const [address, length] = ipaddr.parseCIDR(prefix);
  const bytes = address.toByteArray();
  const hostMask = (1n << BigInt(8 * bytes.length - length)) - 1n;
  const value = BigInt(`0x${bytes.length}${Buffer.from(bytes).toString("hex")}`);
  return { first: value & ~hostMask, last: value | hostMask };
}

/** The prefix that holds one address alone. */
export function hostPrefix(address: string): string {
  return `${address}/${address.includes(":") ? 128 : 32}`;
}

function startsItsRange(prefix: string): boolean {
  return rangeOf(prefix).first === rangeOf(hostPrefix(prefix.split("/")[0]!)).first;
}

const prefix = z
  .string()
  .transform((text) => (text.includes("/") ? text : hostPrefix(text)))
  .refine((text) => z.cidrv4().safeParse(text).success || z.cidrv6().safeParse(text).success, {
    message: "must be an address or a prefix, such as 10.1.0.0/24 or 2001:db8:1::/48",
    abort: true,
  })
  .refine(startsItsRange, "has address bits set beyond its length. Give the network's own address");

const host = z.strictObject({
  cell: nameSchema,
  cable: ipAddress,
  air: ipAddress,
  prefixes: z.preprocess(
    (value) => (typeof value === "string" ? [value] : value),
    z.array(prefix).min(1).max(MAX_PREFIXES),
  ),
});

const keys = z.strictObject({
  router: ipAddress,
  port: count(65_534).default(4789),
  mtu: z.int().min(1280).max(9000).default(1500),
  scale: z.number().min(1e-6).max(1).default(1),
  cells: z.array(host).min(1).max(LIMITS.cells),
});

type Keys = z.output<typeof keys>;
type Complain = (path: PropertyKey[], message: string) => void;

function checkHosts({ router, cells }: Keys, complain: Complain): void {
  const named = new Set<string>();
  for (const [index, { cell, cable, air }] of cells.entries()) {
    if (named.has(cell)) complain(["cells", index, "cell"], `is "${cell}" again. List each cell once`);
    named.add(cell);
    if (cable.includes(":") !== router.includes(":")) {
      complain(["cells", index, "cable"], "must be of the same IP version as the router's address");
    }
    if (air.includes(":") !== cells[0]!.air.includes(":")) {
      complain(["cells", index, "air"], "must be of the same IP version as the other cells' air addresses");
    }
  }
}

/** A packet must belong to one cell, and a tunnel's end that lay behind a cell would be sent into its own tunnel. */
function checkOverlaps({ router, cells }: Keys, complain: Complain): void {
  const claim = (text: string, range: string, path: PropertyKey[]) => ({ text, path, ...rangeOf(range) });
  const claims = cells.flatMap(({ cell, cable, air, prefixes }, index) => [
    claim(`${cell}'s cable address`, hostPrefix(cable), ["cells", index, "cable"]),
    claim(`${cell}'s air address`, hostPrefix(air), ["cells", index, "air"]),
    ...prefixes.map((each, place) => claim(`${cell}'s prefix ${each}`, each, ["cells", index, "prefixes", place])),
  ]);
  claims.unshift(claim("the router's address", hostPrefix(router), ["router"]));
  claims.sort((a, b) => Number(a.first - b.first));
  const at = claims.findIndex(({ first }, index) => index > 0 && first <= claims[index - 1]!.last);
  if (at > 0) complain(claims[at]!.path, `overlaps ${claims[at - 1]!.text}. Give each its own addresses`);
}

export const forwarding = keys
  .superRefine(
    (value, context) => {
      const complain: Complain = (path, message) => context.addIssue({ code: "custom", path, message });
      checkHosts(value, complain);
      checkOverlaps(value, complain);
    },
    { when: ({ issues }) => issues.length === 0 },
  )
  .nullish()
  .transform((value) => value ?? undefined);

export type Forwarding = Keys;
export type ForwardingHost = Keys["cells"][number];
