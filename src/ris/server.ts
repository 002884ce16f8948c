import { type handleUnaryCall, logVerbosity, Server, setLogVerbosity, status } from "@grpc/grpc-js";
import { type Address, formatAddress } from "../support/address.ts";
import { InputError, messageOf, UnavailableError } from "../support/errors.ts";
import { someOf } from "../support/text.ts";
import type { TlsFiles } from "../support/tls.ts";
import type { Surface } from "./controller.ts";
import { serverCredentials } from "./credentials.ts";
import { MAX_MESSAGE_BYTES, type Method, methods, toBuffer } from "./methods.ts";
import { offerStandardServices } from "./standard-services.ts";

export interface RisServer {
  readonly address: Address;
  /** What gRPC health checks are told. True at first. */
  setServing(serving: boolean): void;
  close(): void;
}

type Surfaces = ReadonlyMap<string, Surface>;

/** Requests are decoded in the handler, so that a bad one is INVALID_ARGUMENT with its cause, and not INTERNAL. */
function offer<Request extends { ris: string }, Response>(
  server: Server,
  surfaces: Surfaces,
  method: Method<Request, Response>,
  answer: (surface: Surface, request: Request) => Promise<Response>,
): void {
  const handle: handleUnaryCall<Buffer, Uint8Array> = async (call, reply) => {
    try {
      const request = method.request.decode(call.request);
      const surface = surfaces.size === 1 ? surfaces.values().next().value : surfaces.get(request.ris);
      if (surface) reply(null, method.response.encode(await answer(surface, request)));
      else reply({ code: status.NOT_FOUND, details: `no surface "${request.ris}" among ${someOf(surfaces.keys())}` });
    } catch (error) {
      const code = error instanceof InputError ? status.INVALID_ARGUMENT : status.UNAVAILABLE;
      reply({ code, details: messageOf(error) });
    }
  };
  server.register(method.path, handle, toBuffer, (bytes) => bytes, "unary");
}

/** Puts surfaces behind the gRPC controller service. Port 0 takes a free one. With a CA, clients need certificates. */
export async function serveSurfaces(surfaces: Surfaces, address: Address, tls?: TlsFiles): Promise<RisServer> {
  const credentials = serverCredentials(tls);
  // grpc-js would print a failure to bind on its own, beside our one line about it.
  if (process.env.GRPC_VERBOSITY === undefined) setLogVerbosity(logVerbosity.NONE);
  const server = new Server({ "grpc.max_receive_message_length": MAX_MESSAGE_BYTES });
  offer(server, surfaces, methods.describe, (surface) => surface.describe());
  offer(server, surfaces, methods.read, async (surface) => ({ reading: await surface.read() }));
  offer(server, surfaces, methods.hold, (surface, { fence, holder, pattern }) => surface.hold(fence, holder, pattern));
  offer(server, surfaces, methods.release, (surface, { fence }) => surface.release(fence));
  offer(server, surfaces, methods.setDayPattern, (surface, { pattern }) => surface.setDayPattern(pattern));
  const setServing = offerStandardServices(server);

  const where = formatAddress(address);
  const port = await new Promise<number>((resolve, reject) => {
    server.bindAsync(where, credentials, (error, bound) => {
      if (error === null) return resolve(bound);
      server.forceShutdown();
      const cause = error.message.includes("EADDRINUSE") ? "the port is in use" : error.message;
      reject(new UnavailableError(`cannot serve gRPC on ${where}: ${cause}. Choose another address.`));
    });
  });
  return { address: { host: address.host, port }, setServing, close: () => server.forceShutdown() };
}
