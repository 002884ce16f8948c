// How the commands outside a testbed reach the supervisor inside it: one JSON line each way on a Unix socket.
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { text } from "node:stream/consumers";
import type { Fault } from "../bus/faults.ts";
import type { CellStatus } from "../bus/messages/status.ts";
import type { BothWays } from "../model/direction.ts";
import { InputError, messageOf, UnavailableError } from "../support/errors.ts";

interface HostAddresses {
  readonly address: string;
  readonly address6: string;
}

export interface Description {
  readonly hosts: Readonly<Record<string, HostAddresses>>;
  /** Real bits for each bit of the config's rates. */
  readonly scale: number;
  readonly config: string;
  readonly dashboard: string;
}

export interface CellView {
  /** The coordinator's, once it has spoken. */
  readonly status?: CellStatus;
  /** What the schedule that the cell's radio runs may carry, in the config's rates. Absent while the radio is off. */
  readonly scheduleBps?: BothWays;
}

export interface Operations {
  /** The id of the process that holds a host's namespaces, as the testbed numbers its processes. */
  pidOf(host: string): number;
  /** Resolves once the hosts are changed. */
  apply(fault: Fault): Promise<void>;
  look(cell: string): CellView;
  stop(): void;
}

type Answer = { readonly result: unknown } | { readonly error: string; readonly isInput: boolean };

export async function serveControl(path: string, operations: Operations): Promise<void> {
  async function answer(request: string): Promise<Answer> {
    try {
      const [name, argument] = JSON.parse(request) as [keyof Operations, never];
      return { result: await operations[name](argument) };
    } catch (error) {
      return { error: messageOf(error), isInput: error instanceof InputError };
    }
  }
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    let request = "";
    socket.on("error", () => {});
    socket.setEncoding("utf8").on("data", (part) => {
      request += part;
    });
    socket.on("end", async () => socket.end(JSON.stringify(await answer(request))));
  });
  await once(server.listen(path), "listening");
}

export async function ask<Name extends keyof Operations>(
  path: string,
  name: Name,
  ...argument: Parameters<Operations[Name]>
): Promise<Awaited<ReturnType<Operations[Name]>>> {
  const reply = await text(connect(path).end(JSON.stringify([name, ...argument]))).catch(() => "");
  if (reply === "") throw new UnavailableError("the testbed does not answer. Take it down, and bring it up again.");
  const answer: Answer = JSON.parse(reply);
  if ("error" in answer) throw answer.isInput ? new InputError(answer.error) : new UnavailableError(answer.error);
  return answer.result as never;
}
