import { expect, test, vi } from "vitest";
import { z } from "zod";
import { SharedRecords } from "../../src/gateway/shared-records.ts";
import { gatewayBench } from "../support/gateway.ts";

function twoGateways() {
  const bench = gatewayBench();
  const open = () => new SharedRecords(bench.start().gateway, "note", z.number(), () => {});
  return { ...bench, writer: open(), reader: open() };
}

test("records are read when one has changed, and not at every repeat", async () => {
  const { clock, store, writer, reader } = twoGateways();
  writer.set("a", 1);
  await clock.advance(1000);
  const list = vi.spyOn(store.state, "list");
  await clock.advance(20_000);
  expect(list).not.toHaveBeenCalled();
  writer.set("a", undefined);
  writer.set("b", 2);
  await clock.advance(500);
  expect([...reader.records]).toEqual([["b", 2]]);
});

test("a change whose marker could not be written is announced once it can be", async () => {
  const { clock, store, writer, reader } = twoGateways();
  await clock.advance(1000);
  const put = store.state.put.bind(store.state);
  const spy = vi.spyOn(store.state, "put");
  spy.mockImplementation((key, value) => (key === "kept.note" ? Promise.reject(new Error("full")) : put(key, value)));
  writer.set("a", 1);
  await clock.advance(500);
  spy.mockRestore();
  await clock.advance(500);
  expect(reader.records.get("a")).toBe(1);
});

test("a record from a gateway of the first release, which leaves the marker alone, is still seen", async () => {
  const { clock, store, reader } = twoGateways();
  await clock.advance(1000);
  await store.state.put("note.old", Buffer.from(JSON.stringify({ version: 1, name: "a", value: 7 })));
  await clock.advance(31_000);
  expect(reader.records.get("a")).toBe(7);
});
