import type { Description } from "../bus/messages/controller.ts";
import type { Pattern } from "../model/pattern.ts";

/** One physical surface. The controller makes one call at a time, and a call that fails rejects. */
export interface Driver {
  readonly description: Description;
  /** Resolves once the surface has switched. */
  write(pattern: Pattern): Promise<void>;
  /** Absent, or resolves to nothing, for a board with no read-back. */
  read?(): Promise<Pattern | undefined>;
  /** The last write may no longer stand: the board has been unplugged or rebooted since, or would not tell. */
  readonly inDoubt?: boolean;
}
