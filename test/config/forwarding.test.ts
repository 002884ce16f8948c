import { expect, test } from "vitest";
import { parseConfig } from "../../src/config/load.ts";
import { cellLayout, routerLayout } from "../../src/dataplane/layout.ts";

function configWith(second = {}, cells = 2) {
  const hosts = Array.from({ length: cells }, (_, index) => ({
    cell: `cell-${index}`,
    cable: `192.0.2.${10 + index}`,
    air: `198.51.100.${10 + index}`,
    prefixes: [`10.${index}.0.0/16`, `2001:db8:${index}::/48`],
    ...(index === 1 && second),
  }));
  return parseConfig({ version: 1, grid: { cells }, forwarding: { router: "192.0.2.1", cells: hosts } });
}

test.each([
  [{ cell: "cell-9" }, 'is the unknown cell "cell-9"'],
  [{ cell: "cell-0" }, 'is "cell-0" again'],
  [{ prefixes: ["10.1.0.5/24"] }, "has address bits set beyond its length"],
  [{ prefixes: ["10.1.0.0/33"] }, "must be an address or a prefix"],
  [{ prefixes: ["10.1.0.0/24; flush ruleset"] }, "must be an address or a prefix"],
  [{ prefixes: ["10.0.7.0/24"] }, "overlaps cell-0's prefix 10.0.0.0/16"],
  [{ prefixes: ["2001:DB8:0:1::/64"] }, "overlaps cell-0's prefix 2001:db8:0::/48"],
  [{ prefixes: ["192.0.2.0/24"] }, "overlaps cell-1's prefix 192.0.2.0/24"],
  [{ air: "198.51.100.10" }, "overlaps cell-0's air address"],
  [{ cable: "2001:db8:ff::1" }, "must be of the same IP version as the router's address"],
])("a host with %j is refused", (second, complaint) => {
  expect(() => configWith(second)).toThrow(complaint);
});

test("one address is a prefix too", () => {
  expect(configWith({ prefixes: "10.1.0.7" }).forwarding.cells[1].prefixes).toEqual(["10.1.0.7/32"]);
});

test("hosts whose configs differ by a cell agree on each other's addresses, and paths keep their numbers", () => {
  const small = configWith({}, 3);
  const large = configWith({}, 4);
  const cell = cellLayout(small, small.forwarding, small.forwarding.cells[0]);
  const router = routerLayout(large.forwarding);
  expect(router.paths[0].remote.mac).toBe(cell.mac);
  expect(cell.paths.at(-1).remote.mac).toBe(router.mac);
  expect(router.paths.slice(0, 3)).toEqual(routerLayout(small.forwarding).paths);
});
