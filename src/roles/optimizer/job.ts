import type { CsiSet } from "../../bus/csi.ts";
import type { Solved, SolveRequest } from "../../bus/messages/recovery.ts";
import type { Radio } from "../../config/config.ts";

/** One request, with all that the solver's thread needs to answer it. */
export interface Job {
  readonly request: SolveRequest;
  readonly csi: CsiSet;
  readonly radio: Radio;
}

export type Answer = Pick<Solved, "plans" | "csiMisfit">;
