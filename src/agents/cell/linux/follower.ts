import type { HostState } from "./host-state.ts";

/** Something on the host that puts the cell's state into effect: the kernel's forwarding, or a command of the user's. */
export interface Follower {
  /** Why it cannot, if it cannot. */
  readonly fault: string | undefined;
  /** False while it has yet to take the newest state. */
  readonly settled?: boolean;
  /** Must not block. */
  follow(state: HostState): void;
  /** Whether it lets this cut cell's traffic through yet. By default it does at once. */
  admits?(cutCell: string): boolean;
}
