import { expect, test } from "vitest";
import { parseConfig } from "../../../src/config/load.ts";
import { refusal } from "../../support/small-problem.ts";

const session = { cell: "a", peer: "192.0.2.2", local: "192.0.2.1" };
const parse = (...sessions) => parseConfig({ version: 1, cells: [{ id: "a" }], bfd: { sessions } });

test("an IPv6 address is spelt as a socket reports it", () => {
  expect(parse({ cell: "a", peer: "2001:DB8:0:0::02", local: "::" }).bfd.sessions).toEqual([
    { cell: "a", peer: "2001:db8::2", local: "::", multihop: false },
  ]);
});

test.each([
  [[{ ...session, cell: "b" }], 'bfd.sessions[0].cell is the unknown cell "b"'],
  [[{ ...session, peer: "192.0.2.2:3784" }], "bfd.sessions[0].peer must be an IP address"],
  [[{ ...session, peer: "fe80::1%eth0" }], "bfd.sessions[0].peer must be an IP address"],
  [[{ ...session, local: undefined }], "bfd.sessions[0].local is missing"],
  [[{ ...session, local: "::1" }], "mixes IPv4 and IPv6"],
  [[{ ...session, peer: session.local }], "has itself as its peer"],
  [[session, session], "bfd.sessions[1] joins 192.0.2.1 and 192.0.2.2 again"],
])("%j is refused", (sessions, cause) => {
  expect(refusal(() => parse(...sessions))).toContain(cause);
});
