// Records as version 1 stored them. Every later release must read these bytes, so they are never made again.
import { readFileSync } from "node:fs";

const bytesOf = (name) => readFileSync(new URL(`fixtures/version-1/${name}.bin`, import.meta.url));

export const OPEN_KEY = "incident.20260301T130000000Z-cell-3";
export const CLOSED_KEY = "incident.20260301T120000000Z-cell-0";

/** Version 2, with a field 2 that version 1 could not even decode. */
export const NEWER = Uint8Array.of(0x08, 2, 0x12, 1, 0xff);

export async function fillWithVersion1(store) {
  await store.state.put("lease", bytesOf("lease"));
  await store.state.put(OPEN_KEY, bytesOf("open"));
  await store.log.put(CLOSED_KEY, bytesOf("closed"));
  return store;
}
