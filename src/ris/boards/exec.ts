// Any other board, through a child process that speaks JSON lines. examples/ris/driver.py is one.
import type { Logger } from "pino";
import { z } from "zod";
import { type Pattern, patternFault } from "../../model/pattern.ts";
import { Subprocess } from "../../support/subprocess.ts";
import type { DeviceSettings, Make } from "./device.ts";
import { type Connection, Link, type Listener } from "./link.ts";

/** A vendor's library may take this long to load and to find its board. */
const START_MS = 10_000;
const STOP_TIMES = { termAfterMs: 1000, killAfterMs: 1000 };
const MAX_QUOTED_CHARACTERS = 500;

const replySchema = z.object({ id: z.number(), error: z.unknown().optional(), pattern: z.unknown().optional() });
type Reply = z.infer<typeof replySchema>;

const statesSchema = z.array(z.int().min(0).max(255));

async function startChild(command: string, log: Logger, listener: Listener): Promise<Connection> {
  const child = Subprocess.shell(command, {
    stdout: listener.data,
    stderr: (text) => log.debug({ stderr: text }, "the driver says"),
  });
  void child.closed.then(({ description }) => {
    listener.closed(child.lastErrorLine ? `${description}: ${child.lastErrorLine}` : description);
  });
  return { send: (text) => child.write(text), close: () => child.stop(STOP_TIMES) };
}

function parseReply(line: string): Reply | undefined {
  try {
    return replySchema.parse(JSON.parse(line));
  } catch {
    return undefined;
  }
}

function readBackOf({ pattern }: Reply, { elements, stateCount }: DeviceSettings): { pattern?: Pattern } {
  if (pattern === undefined || pattern === null) return {};
  const states = statesSchema.safeParse(pattern).data;
  if (!states) throw new Error("its read-back is not a flat list of whole numbers");
  const readBack = Uint8Array.from(states);
  const fault = patternFault(readBack, elements, stateCount);
  if (fault !== undefined) throw new Error(`in its read-back, ${fault}. Give the board's size and states in a profile`);
  return { pattern: readBack };
}

export const exec: Make = {
  deviceIs: 'a command, such as "python3 driver.py"',
  tiles: 1,
  switchMs: 0,
  timeoutMs: 2000,
  create(settings) {
    const { device, timeoutMs, log } = settings;
    const link = new Link({
      // Not the command, which may hold a password and would reach every client.
      name: "the driver program",
      open: (listener) => startChild(device, log, listener),
      terminator: "\n",
      timeoutMs,
      startMs: START_MS,
      advice: "Check that it answers each request with its id, and flushes its output",
    });
    let lastId = 0;

    /** Vendors' libraries print what they like, so only a line with the request's id is an answer. */
    function ask<T>(request: object, answerOf: (reply: Reply) => T): Promise<T> {
      const id = ++lastId;
      return link.ask(`${JSON.stringify({ id, ...request })}\n`, (line) => {
        const reply = parseReply(line);
        if (reply?.id !== id) return void log.debug({ stdout: line }, "the driver says");
        if (reply.error === undefined || reply.error === null) return answerOf(reply);
        const words = typeof reply.error === "string" ? reply.error : JSON.stringify(reply.error);
        throw new Error(words.slice(0, MAX_QUOTED_CHARACTERS));
      });
    }
    return {
      link,
      write: async (pattern) => void (await ask({ op: "write", pattern: [...pattern] }, () => true)),
      read: async () => (await ask({ op: "read" }, (reply) => readBackOf(reply, settings))).pattern,
    };
  },
};
