import { expect, test } from "vitest";
import { RouteTable } from "../../../src/gateway/rmr/route-table.ts";

function loaded() {
  const table = new RouteTable();
  const read = (...records) => table.read(records.join("\n"), "me:1");
  const verdicts = read(
    "newrt | start | t1",
    "# a comment",
    "rte|10|a:1,b:1;c:1,me:1 # two groups\r",
    "mse|10|7|d:1",
    "mse|11,me:1|-1|e:1",
    "mse|11,other:1|-1|f:1",
    "mse|12|-1|%meid",
    "newrt|end|5",
  );
  expect(verdicts).toEqual(["OK t1"]);
  return { table, read };
}

test("routes are chosen by type, subscription and sender, and never lead to the endpoint itself", () => {
  const { table } = loaded();
  expect(table.groupsFor(10, 7)).toEqual([["d:1"]]);
  expect(table.groupsFor(10, 8)).toEqual([["a:1", "b:1"], ["c:1"]]);
  expect(table.groupsFor(11, -1)).toEqual([["e:1"]]);
  expect(table.groupsFor(12, -1)).toEqual([]);
});

test("an update and a map of entities keep the other routes, and a new table does not", () => {
  const { table, read } = loaded();
  expect(read("updatert|start|t2", "del|10|7", "updatert|end|1")).toEqual(["OK t2"]);
  expect(read("meid_map|start|m", "mme_ar|e2:1|gnb_1", "meid_map|end|1")).toEqual(["OK m"]);
  expect(table.groupsFor(10, 7)).toHaveLength(2);
  read("newrt|start", "newrt|end");
  expect(table.groupsFor(10, 7)).toEqual([]);
});

test.each([
  [["newrt|end|2"], "missing table records: expected 2 got 1"],
  [["newrt|start|t3"], "table not complete"],
  [["x".repeat(5000), "newrt|end"], "a record is over 4096 characters"],
  [Array.from({ length: 10_001 }, (_, id) => `mse|1|${id}|a:1`), "it has more than 10000 routes"],
])("a broken table is refused, and the last one stands (%#)", (rest, cause) => {
  const { table, read } = loaded();
  expect(read("newrt|start|t2", "rte|11|z:1", ...rest)).toEqual([`ERR t2 ${cause}`]);
  expect(table.groupsFor(11, -1)).toEqual([["e:1"]]);
});
