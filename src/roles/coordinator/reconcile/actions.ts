import type { OperationResult } from "../../../bus/messages/operations.ts";
import type { Basis, CellCommand, RisCommand, SolveRequest } from "../../../bus/messages/recovery.ts";
import type { CellStatus } from "../../../bus/messages/status.ts";
import type { Incident } from "../../../model/incident.ts";
import type { Pattern } from "../../../model/pattern.ts";
import type { Grant } from "../../../model/plan.ts";

/** An incident's grant, with what it was decided on. */
export interface GrantDecision {
  readonly incident: Incident;
  readonly basis: Basis;
  readonly grant: Grant;
  /** The pattern under which the grant's rates hold, where the cell has a RIS. */
  readonly pattern: Pattern | undefined;
}

/** What the coordinator's core asks its service to do. */
export type Action =
  | { readonly kind: "command-cell"; readonly cell: string; readonly command: CellCommand }
  | { readonly kind: "command-ris"; readonly ris: string; readonly command: RisCommand }
  | { readonly kind: "solve"; readonly cell: string; readonly request: SolveRequest }
  /** Ask the cell for a full sounding. */
  | { readonly kind: "sound"; readonly cell: string }
  | { readonly kind: "status"; readonly cell: string; readonly status: CellStatus }
  /** The answer to a drain, an undrain or a drill. */
  | { readonly kind: "result"; readonly cell: string; readonly result: OperationResult }
  /** An incident has changed. `before` is absent for one that has just been opened. */
  | { readonly kind: "record"; readonly incident: Incident; readonly before: Incident | undefined }
  | ({ readonly kind: "decision" } & GrantDecision);
