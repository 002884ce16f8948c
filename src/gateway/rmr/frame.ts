// RMR's wire format, version 3, as librmr's TCP transport has it on 64-bit hosts.
import { InputError } from "../../support/errors.ts";

/** Named as in librmr's RIC_message_types.h, which is how a descriptor lists them. */
export const MESSAGE_TYPES = {
  RMRRM_TABLE_DATA: 20,
  RMRRM_REQ_TABLE: 21,
  RMRRM_TABLE_STATE: 22,
  RIC_HEALTH_CHECK_REQ: 100,
  RIC_HEALTH_CHECK_RESP: 101,
  RIC_INDICATION: 12_050,
  A1_POLICY_REQ: 20_010,
  A1_POLICY_RESP: 20_011,
  A1_POLICY_QUERY: 20_012,
} as const;

export const NO_SUBSCRIPTION = -1;
export const MAX_FRAME_BYTES = 2 ** 20;

export interface RmrMessage {
  readonly type: number;
  readonly subscriptionId: number;
  /** 32 opaque bytes, which a reply repeats. */
  readonly transactionId: Buffer;
  /** Not 0 where a thread of the sender waits for the reply, which must repeat it. */
  readonly callId: number;
  /** HOST:PORT, where replies go. */
  readonly source: string;
  /** The managed entity: for an indication, the E2 node's name. */
  readonly meid: string;
  readonly payload: Buffer;
}

export type Outgoing = Pick<RmrMessage, "type" | "payload"> & Partial<RmrMessage>;

const PREFIX_BYTES = 50;
const HEADER_BYTES = 280;
/** The section after the trace, whose first byte is the call id. */
const DATA1_BYTES = 4;
const MARKER = 0x24;
const VERSION = 3;

/** Offsets from the start of the frame. */
const AT = {
  length: 0,
  networkLength: 4,
  marker: 8,
  type: PREFIX_BYTES,
  payloadLength: PREFIX_BYTES + 4,
  version: PREFIX_BYTES + 8,
  transactionId: PREFIX_BYTES + 12,
  source: PREFIX_BYTES + 76,
  meid: PREFIX_BYTES + 140,
  headerLength: PREFIX_BYTES + 196,
  traceLength: PREFIX_BYTES + 200,
  data1Length: PREFIX_BYTES + 204,
  data2Length: PREFIX_BYTES + 208,
  subscriptionId: PREFIX_BYTES + 212,
  sourceIp: PREFIX_BYTES + 216,
} as const;
const ID_BYTES = 32;
const SOURCE_BYTES = 64;

export function encodeFrame(message: Outgoing): Buffer {
  const {
    type,
    payload,
    subscriptionId = NO_SUBSCRIPTION,
    transactionId,
    callId = 0,
    source = "",
    meid = "",
  } = message;
  const frame = Buffer.concat([Buffer.alloc(PREFIX_BYTES + HEADER_BYTES + DATA1_BYTES), payload]);
  frame.writeUInt32LE(frame.length, AT.length);
  frame.writeUInt32BE(frame.length, AT.networkLength);
  frame[AT.marker] = MARKER;
  frame.writeInt32BE(type, AT.type);
  frame.writeUInt32BE(payload.length, AT.payloadLength);
  frame.writeUInt32BE(VERSION, AT.version);
  transactionId?.copy(frame, AT.transactionId, 0, ID_BYTES);
  for (const offset of [AT.source, AT.sourceIp]) frame.write(source, offset, SOURCE_BYTES - 1);
  frame.write(meid, AT.meid, ID_BYTES);
  frame.writeUInt32BE(HEADER_BYTES, AT.headerLength);
  frame.writeUInt32BE(DATA1_BYTES, AT.data1Length);
  frame.writeInt32BE(subscriptionId, AT.subscriptionId);
  frame[PREFIX_BYTES + HEADER_BYTES] = callId;
  return frame;
}

function fault(field: string, offset: number, value: number, rule: string): InputError {
  return new InputError(`the RMR frame's ${field} at byte ${offset} is ${value}, and must be ${rule}`);
}

/** C's strings, and the payloads that C programs send as text, end at a zero byte. */
export function textOf(bytes: Buffer): string {
  const end = bytes.indexOf(0);
  return bytes.toString("utf8", 0, end < 0 ? bytes.length : end);
}

/** librmr trusts the little-endian length over the big-endian one, which its old releases leave stale in a reply. */
function lengthOf(start: Buffer): number {
  const length = start.readUInt32LE(AT.length);
  if (length >= PREFIX_BYTES + HEADER_BYTES && length <= MAX_FRAME_BYTES) return length;
  throw fault("length", AT.length, length, `${PREFIX_BYTES + HEADER_BYTES} to ${MAX_FRAME_BYTES}`);
}

function decodeFrame(frame: Buffer): RmrMessage {
  const version = frame.readUInt32BE(AT.version);
  if (version !== VERSION) throw fault("version", AT.version, version, `${VERSION}`);
  let taken = PREFIX_BYTES;
  function take(field: string, offset: number, least = 0): Buffer {
    const length = frame.readUInt32BE(offset);
    const left = frame.length - taken;
    if (length < least || length > left) throw fault(field, offset, length, `${least} to ${left}`);
    taken += length;
    return frame.subarray(taken - length, taken);
  }
  take("header length", AT.headerLength, HEADER_BYTES);
  take("trace length", AT.traceLength);
  const data1 = take("data 1 length", AT.data1Length);
  take("data 2 length", AT.data2Length);
  return {
    type: frame.readInt32BE(AT.type),
    subscriptionId: frame.readInt32BE(AT.subscriptionId),
    transactionId: frame.subarray(AT.transactionId, AT.transactionId + ID_BYTES),
    callId: data1[0] ?? 0,
    source: textOf(frame.subarray(AT.source, AT.source + SOURCE_BYTES)),
    meid: textOf(frame.subarray(AT.meid, AT.meid + ID_BYTES)),
    // librmr may send the unused rest of its buffer after the payload.
    payload: take("payload length", AT.payloadLength),
  };
}

/** Cuts one connection's bytes into messages. After an `InputError` the stream has no next frame to be found. */
export class Framer {
  /** The length field until that is whole, and then the frame. */
  #buffer = Buffer.alloc(AT.networkLength);
  #filled = 0;

  *push(chunk: Buffer): Generator<RmrMessage> {
    for (let offset = 0; offset < chunk.length; ) {
      const copied = chunk.copy(this.#buffer, this.#filled, offset);
      offset += copied;
      this.#filled += copied;
      const buffer = this.#buffer;
      if (this.#filled < buffer.length) return;
      if (buffer.length === AT.networkLength) {
        this.#buffer = Buffer.concat([buffer], lengthOf(buffer));
      } else {
        this.#buffer = Buffer.alloc(AT.networkLength);
        this.#filled = 0;
        yield decodeFrame(buffer);
      }
    }
  }
}
