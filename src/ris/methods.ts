import type { z } from "zod";
import { type Codec, codec } from "../bus/codec.ts";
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
  request: z.ZodType<Request>,
  response: z.ZodType<Response>,
): Method<Request, Response> {
  return {
    path: `/${SERVICE}/${name}`,
    request: codec(`${name}Request`, request),
    response: codec(`${name}Response`, response),
  };
}

export const methods = {
  describe: method("Describe", messages.surfaceRequest, messages.description),
  read: method("Read", messages.surfaceRequest, messages.readResponse),
  hold: method("Hold", messages.holdRequest, messages.outcome),
  release: method("Release", messages.releaseRequest, messages.outcome),
  setDayPattern: method("SetDayPattern", messages.setDayPatternRequest, messages.outcome),
} as const;

export function toBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
