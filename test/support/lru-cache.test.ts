import { expect, test } from "vitest";
import { LruCache } from "../../src/support/lru-cache.ts";

test("the entry that was used longest ago goes first, and a peek is no use", () => {
  const cache = new LruCache(3);
  for (const key of ["a", "b", "c"]) cache.set(key, key);
  expect([cache.get("a"), cache.peek("b"), cache.obtain("c", () => "made")]).toEqual(["a", "b", "c"]);
  cache.obtain("d", () => "made");
  expect([...cache.values()]).toEqual(["a", "c", "made"]);
});
