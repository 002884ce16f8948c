import { type Codec, codec, wire } from "../bus/codec.ts";
import * as messages from "../bus/messages/controller.ts";

export const SERVICE = "backhaul.v1.RisControllerService";

/** Room for a description in which every element of the largest surface is stuck. */
export const MAX_MESSAGE_BYTES = 2 ** 20;

export interface Method<Request, Response> {
  readonly path: string;
  readonly request: Codec<Request>;
  readonly response: Codec<Response>;
}

function method<Request, Response>(
  name: string,
  request: Codec<Request>,
  response: Codec<Response>,
): Method<Request, Response> {
  return { path: `/${SERVICE}/${name}`, request, response };
}

export const methods = {
  describe: method(
    "Describe",
    codec(wire.DescribeRequest, messages.surfaceRequest),
    codec(wire.DescribeResponse, messages.description),
  ),
  read: method(
    "Read",
    codec(wire.ReadRequest, messages.surfaceRequest),
    codec(wire.ReadResponse, messages.readResponse),
  ),
  hold: method("Hold", codec(wire.HoldRequest, messages.holdRequest), codec(wire.HoldResponse, messages.outcome)),
  release: method(
    "Release",
    codec(wire.ReleaseRequest, messages.releaseRequest),
    codec(wire.ReleaseResponse, messages.outcome),
  ),
  setDayPattern: method(
    "SetDayPattern",
    codec(wire.SetDayPatternRequest, messages.setDayPatternRequest),
    codec(wire.SetDayPatternResponse, messages.outcome),
  ),
} as const;

export function toBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
