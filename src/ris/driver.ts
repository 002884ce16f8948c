import type { Description } from "../bus/messages/controller.ts";
import type { Pattern } from "../model/pattern.ts";

/** One physical surface. The controller makes one call at a time, and a call that fails rejects. */
export interface Driver {
  readonly description: Description;
  /** Resolves once the surface has switched. */
  write(pattern: Pattern): Promise<void>;
  /** Absent for a board with no read-back. */
  read?(): Promise<Pattern>;
}
