import type { Pattern } from "../../model/pattern.ts";
import type { Make } from "./device.ts";
import { exec } from "./exec.ts";
import { openRis } from "./open-ris.ts";
import { openSourceRis } from "./open-source-ris.ts";

const sim: Make = {
  tiles: 1,
  switchMs: 6,
  timeoutMs: 0,
  create({ elements }) {
    let shown: Pattern = new Uint8Array(elements);
    return {
      async write(pattern) {
        shown = pattern;
      },
      read: async () => shown,
    };
  },
};

/** By the names that `--driver` takes. */
export const MAKES = { sim, opensourceris: openSourceRis, openris: openRis, exec } as const;
export type DriverName = keyof typeof MAKES;
