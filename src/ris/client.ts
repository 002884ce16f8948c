import { type ChannelCredentials, Client, status } from "@grpc/grpc-js";
import { formatAddress, parseAddress } from "../model/address.ts";
import { UnavailableError } from "../model/errors.ts";
import type { TlsFiles } from "../model/tls.ts";
import type { Surface } from "./controller.ts";
import { clientCredentials } from "./credentials.ts";
import { MAX_MESSAGE_BYTES, type Method, methods, toBuffer } from "./methods.ts";

/** Reaches surfaces. Every call on one ends, one way or the other, within its deadline. */
export interface RisClient {
  surface(controller: string, ris: string, deadlineMs: number): Surface;
  close(): void;
}

const CHANNEL_OPTIONS = {
  // gRPC's own back-off grows to two minutes, and a RIS that returns should be used at once.
  "grpc.initial_reconnect_backoff_ms": 100,
  "grpc.max_reconnect_backoff_ms": 500,
  "grpc.max_receive_message_length": MAX_MESSAGE_BYTES,
  // The actuator does its own retrying, with the newest command.
  "grpc.enable_retries": 0,
  "grpc.enable_channelz": 0,
  "grpc.service_config_disable_resolution": 1,
};

/** Keeps one channel to each controller. */
export class GrpcRisClient implements RisClient {
  readonly #channels = new Map<string, Client>();
  readonly #credentials: ChannelCredentials;

  /** Throws an `InputError` for TLS files that cannot be used. */
  constructor(tls?: TlsFiles) {
    this.#credentials = clientCredentials(tls);
  }

  surface(controller: string, ris: string, deadlineMs: number): Surface {
    const channel = this.#channelTo(controller);
    const call = <Request, Response>(method: Method<Request, Response>, request: Request): Promise<Response> =>
      new Promise((resolve, reject) => {
        const serialize = (message: Request): Buffer => toBuffer(method.request.encode(message));
        const options = { deadline: Date.now() + deadlineMs };
        channel.makeUnaryRequest(
          method.path,
          serialize,
          method.response.decode,
          request,
          options,
          (error, response) => {
            if (!error) return resolve(response!);
            const cause = error.code === status.DEADLINE_EXCEEDED ? `no answer in ${deadlineMs} ms` : error.details;
            reject(new UnavailableError(`the RIS controller at ${controller} failed: ${cause}`));
          },
        );
      });
    return {
      describe: () => call(methods.describe, { ris }),
      read: async () => (await call(methods.read, { ris })).reading,
      hold: (fence, holder, pattern) => call(methods.hold, { ris, fence, holder, pattern }),
      release: (fence) => call(methods.release, { ris, fence }),
      setDayPattern: (pattern) => call(methods.setDayPattern, { ris, pattern }),
    };
  }

  close(): void {
    for (const channel of this.#channels.values()) channel.close();
    this.#channels.clear();
  }

  #channelTo(controller: string): Client {
    const target = formatAddress(parseAddress(controller)!);
    const channel = this.#channels.get(target) ?? new Client(target, this.#credentials, CHANNEL_OPTIONS);
    this.#channels.set(target, channel);
    return channel;
  }
}
