// The BFD control packet of RFC 5880, section 4.1, without authentication.
import { InputError } from "../../support/errors.ts";

export const STATES = ["admin-down", "down", "init", "up"] as const;
export type State = (typeof STATES)[number];

/** The codes that this end sends. A peer may send any of 0 to 31. */
export const DIAGNOSTIC = { none: 0, timeExpired: 1, neighbourDown: 3, adminDown: 7 } as const;

export interface Packet {
  readonly diagnostic: number;
  readonly state: State;
  readonly poll: boolean;
  readonly final: boolean;
  readonly demand: boolean;
  readonly detectMult: number;
  readonly myDiscriminator: number;
  readonly yourDiscriminator: number;
  readonly desiredMinTxUs: number;
  readonly requiredMinRxUs: number;
}

const VERSION = 1;
const LENGTH = 24;
const FLAG = { poll: 0x20, final: 0x10, authentication: 0x04, demand: 0x02, multipoint: 0x01 } as const;

/** Each field's offset, under the RFC's name for it. */
const AT = {
  Version: 0,
  State: 1,
  "Authentication Present": 1,
  Multipoint: 1,
  "Detect Mult": 2,
  Length: 3,
  "My Discriminator": 4,
  "Your Discriminator": 8,
  "Desired Min TX Interval": 12,
  "Required Min RX Interval": 16,
  "Required Min Echo RX Interval": 20,
} as const;
type Field = keyof typeof AT;

export function refusal(field: Field, complaint: string): InputError {
  return new InputError(`${field} at byte ${AT[field]} ${complaint}`);
}

/** Required Min Echo RX Interval stays 0, which asks for no echo packets. */
export function encodePacket(packet: Packet): Buffer {
  const bytes = Buffer.alloc(LENGTH);
  const flags = (packet.poll ? FLAG.poll : 0) | (packet.final ? FLAG.final : 0) | (packet.demand ? FLAG.demand : 0);
  bytes.writeUInt8((VERSION << 5) | packet.diagnostic, AT.Version);
  bytes.writeUInt8((STATES.indexOf(packet.state) << 6) | flags, AT.State);
  bytes.writeUInt8(packet.detectMult, AT["Detect Mult"]);
  bytes.writeUInt8(LENGTH, AT.Length);
  bytes.writeUInt32BE(packet.myDiscriminator, AT["My Discriminator"]);
  bytes.writeUInt32BE(packet.yourDiscriminator, AT["Your Discriminator"]);
  bytes.writeUInt32BE(packet.desiredMinTxUs, AT["Desired Min TX Interval"]);
  bytes.writeUInt32BE(packet.requiredMinRxUs, AT["Required Min RX Interval"]);
  return bytes;
}

/** Throws an `InputError` for a packet that section 6.8.6 discards whatever the state of the session. */
export function decodePacket(bytes: Buffer): Packet {
  checkFrame(bytes);
  const flags = bytes.readUInt8(AT.State);
  const packet = {
    diagnostic: bytes.readUInt8(AT.Version) & 0x1f,
    state: STATES[flags >> 6]!,
    poll: (flags & FLAG.poll) !== 0,
    final: (flags & FLAG.final) !== 0,
    demand: (flags & FLAG.demand) !== 0,
    detectMult: bytes.readUInt8(AT["Detect Mult"]),
    myDiscriminator: bytes.readUInt32BE(AT["My Discriminator"]),
    yourDiscriminator: bytes.readUInt32BE(AT["Your Discriminator"]),
    desiredMinTxUs: bytes.readUInt32BE(AT["Desired Min TX Interval"]),
    requiredMinRxUs: bytes.readUInt32BE(AT["Required Min RX Interval"]),
  };
  if (packet.detectMult === 0) throw refusal("Detect Mult", "is 0");
  if (flags & FLAG.multipoint) throw refusal("Multipoint", "is set");
  if (packet.myDiscriminator === 0) throw refusal("My Discriminator", "is 0");
  if (packet.yourDiscriminator === 0 && (packet.state === "init" || packet.state === "up")) {
    throw refusal("Your Discriminator", `is 0, though the state is ${packet.state}`);
  }
  if (flags & FLAG.authentication) throw refusal("Authentication Present", "is set. Turn it off at the peer");
  return packet;
}

function checkFrame(bytes: Buffer): void {
  if (bytes.length < LENGTH) {
    const field = (Object.keys(AT) as Field[]).findLast((name) => AT[name] <= bytes.length)!;
    throw refusal(field, `is cut off: the packet has ${bytes.length} bytes, and needs ${LENGTH}`);
  }
  const version = bytes.readUInt8(AT.Version) >> 5;
  const length = bytes.readUInt8(AT.Length);
  if (version !== VERSION) throw refusal("Version", `is ${version}, and must be ${VERSION}`);
  if (length < LENGTH) throw refusal("Length", `is ${length}, and must be at least ${LENGTH}`);
  if (length > bytes.length) throw refusal("Length", `is ${length}, and the packet has ${bytes.length} bytes`);
}
