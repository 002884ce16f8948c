// The testbed's address plan. Nothing leaves its namespaces, so every testbed uses the same one.

export const MAX_CELLS = 32;
export const CORE_HOST = "core";
export const CORE_ADDRESS = { ipv4: "192.0.2.1", ipv6: "2001:db8::1" } as const;
export const CABLE_NETWORK = "192.0.2.0/24";
export const BUS_PORT = 4222;
export const CONTROL_LINK_PORT = 7400;
export const CONTROLLER = "127.0.0.1:50051";

interface DualStack {
  readonly ipv4: string;
  readonly ipv6: string;
}

/** A cell's host, and the host of its users. */
export interface Site {
  readonly index: number;
  readonly cell: string;
  readonly user: string;
  readonly cable: DualStack;
  readonly air: string;
  /** The network between the cell and its users, and their addresses in it. */
  readonly prefix: DualStack;
  readonly gateway: DualStack;
  readonly userAddress: DualStack;
}

export function sitesOf(cells: Iterable<string>): Site[] {
  return [...cells].map((cell, index) => {
    const inAccess = (host: number): DualStack => ({
      ipv4: `10.${index}.0.${host}`,
      ipv6: `2001:db8:1:${index + 1}::${host || ""}`,
    });
    return {
      index,
      cell,
      user: `user-${index}`,
      cable: { ipv4: `192.0.2.${100 + index}`, ipv6: `2001:db8::${100 + index}` },
      air: `198.51.100.${100 + index}`,
      prefix: { ipv4: `${inAccess(0).ipv4}/24`, ipv6: `${inAccess(0).ipv6}/64` },
      gateway: inAccess(1),
      userAddress: inAccess(2),
    };
  });
}
