import { expect, test } from "vitest";
import { Installed } from "../../src/dataplane/installed.ts";
import { flowNames, routerLayout } from "../../src/dataplane/layout.ts";

const host = (cell, index) => ({ cell, cable: `192.0.2.${index + 10}`, prefixes: [`10.${index}.0.0/24`] });
const layout = routerLayout({ router: "192.0.2.1", port: 4789, mtu: 1500, cells: ["a", "b", "c", "d"].map(host) });
const splits = (cells) =>
  new Map(Object.entries(cells).map(([cell, split]) => [flowNames.users(cell), new Map(Object.entries(split))]));
const ratesIn = ({ tc }) => tc.flatMap((command) => command.match(/htb rate (\d+)bit/)?.[1] ?? []).map(Number);

test("each cut cell has one queue just under the sum of its helpers' rates, which no other cell shares", () => {
  const installed = new Installed(layout);
  const first = installed.changeTo(splits({ a: { c: 4e6, d: 2e6 }, b: { c: 3e6, stranger: 9e6 } }), 0);
  expect(ratesIn(first)).toEqual([5.91e6, 3e6]);
  expect(new Set(first.tc.flatMap((command) => command.match(/classid \S+/) ?? [])).size).toBe(2);

  const faster = installed.changeTo(splits({ a: { c: 8e6, d: 4e6 }, b: { c: 3e6 } }), 10);
  expect([ratesIn(faster), faster.nft]).toEqual([[11.82e6], []]);
});
