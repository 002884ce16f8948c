import { Client, type ServiceError, status } from "@grpc/grpc-js";
import { MAX_SWITCH_MS } from "../files/profile.ts";
import { formatAddress, parseAddress } from "../support/address.ts";
import { UnavailableError } from "../support/errors.ts";
import type { TlsFiles } from "../support/tls.ts";
import { ControllerConnection } from "./connection.ts";
import type { Surface } from "./controller.ts";
import { clientSecuring, type Securing } from "./credentials.ts";
import { MAX_MESSAGE_BYTES, type Method, methods, toBuffer } from "./methods.ts";

/**
 * Reaches surfaces. Every call on one ends, one way or the other, within its deadline. Once a surface has been
 * described, that is longer by the time that the surface may spend switching.
 */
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
  // A proxy for the way out of a lab or a cluster must not get the calls to a controller inside it.
  "grpc.enable_http_proxy": 0,
  // A channel that replaces a silent one must not be given that one's connection.
  "grpc.use_local_subchannel_pool": 1,
  "grpc.enable_channelz": 0,
  "grpc.service_config_disable_resolution": 1,
};

/** A call has ended with a gRPC status other than OK. */
export class CallError extends UnavailableError {
  readonly code: status;

  constructor(message: string, code: status) {
    super(message);
    this.code = code;
  }
}

/** grpc-js wraps the reason for a failed connection in words of its own, and OpenSSL's in a file name and line. */
function causeOf({ code, details }: ServiceError, deadlineMs: number): string {
  if (code === status.DEADLINE_EXCEEDED) return `no answer in ${Math.round(deadlineMs)} ms`;
  const reason = /^No connection established\. Last error: (?:Error: )?(.*?)\.? Resolution note/s.exec(details)?.[1];
  if (reason === undefined) return details;
  if (reason.includes("ECONNREFUSED")) return "nothing listens there (ECONNREFUSED). Start it, or check the address";
  const brief = /SSL routines:[^:]*:([^:]+)/.exec(reason)?.[1] ?? reason.replace(/ \(\d{4}-.*Z\)/, "").trim();
  return `no connection (${brief}). Check the address, and that both ends have the same TLS settings`;
}

/** Keeps one connection to each controller. */
export class GrpcRisClient implements RisClient {
  readonly #connections = new Map<string, ControllerConnection>();
  readonly #securing: Securing;

  /** Throws an `InputError` for TLS files that cannot be used. */
  constructor(tls?: TlsFiles) {
    this.#securing = clientSecuring(tls);
  }

  surface(controller: string, ris: string, deadlineMs: number): Surface {
    const connection = this.#connectionTo(controller);
    let switchingMs = 0;
    function call<Request, Response>(method: Method<Request, Response>, request: Request): Promise<Response> {
      const { channel } = connection;
      const serialize = (message: Request): Buffer => toBuffer(method.request.encode(message));
      const allowedMs = deadlineMs + switchingMs;
      const options = { deadline: Date.now() + allowedMs };
      return new Promise((resolve, reject) => {
        channel.makeUnaryRequest(
          method.path,
          serialize,
          method.response.decode,
          request,
          options,
          (error, response) => {
            connection.callEnded(channel, error);
            if (!error) return resolve(response!);
            reject(
              new CallError(`the RIS controller at ${controller} failed: ${causeOf(error, allowedMs)}`, error.code),
            );
          },
        );
      });
    }
    return {
      async describe() {
        const description = await call(methods.describe, { ris });
        // A call may wait behind one switch, and then make its own.
        switchingMs = 2 * Math.min(description.switchMs, MAX_SWITCH_MS);
        return description;
      },
      read: async () => (await call(methods.read, { ris })).reading,
      hold: (fence, holder, pattern) => call(methods.hold, { ris, fence, holder, pattern }),
      release: (fence) => call(methods.release, { ris, fence }),
      setDayPattern: (pattern) => call(methods.setDayPattern, { ris, pattern }),
    };
  }

  close(): void {
    for (const connection of this.#connections.values()) connection.close();
    this.#connections.clear();
  }

  #connectionTo(controller: string): ControllerConnection {
    const address = parseAddress(controller)!;
    const target = formatAddress(address);
    const known = this.#connections.get(target);
    if (known !== undefined) return known;
    const { credentials, options } = this.#securing(address.host);
    const openChannel = (): Client => new Client(target, credentials, { ...CHANNEL_OPTIONS, ...options });
    const connection = new ControllerConnection(address, openChannel);
    this.#connections.set(target, connection);
    return connection;
  }
}
