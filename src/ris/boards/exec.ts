// Any other board, through a child process that speaks JSON lines. examples/ris/driver.py is one.
import { spawn } from "node:child_process";
import { once } from "node:events";
import type { Logger } from "pino";
import { z } from "zod";
import { type Pattern, patternFault } from "../../model/pattern.ts";
import type { DeviceSettings, Make } from "./device.ts";
import { type Connection, Link, type Listener } from "./link.ts";

/** A vendor's library may take this long to load and to find its board. */
const START_MS = 10_000;
/** Between each way of asking the child to end and the next. */
const GRACE_MS = 1000;
const MAX_QUOTED_CHARACTERS = 500;

const replySchema = z.object({ id: z.number(), error: z.unknown().optional(), pattern: z.unknown().optional() });
type Reply = z.infer<typeof replySchema>;

const statesSchema = z.array(z.int().min(0).max(255));

async function startChild(command: string, log: Logger, listener: Listener): Promise<Connection> {
  // In a process group of its own, so that whatever the shell has started can be ended with it.
  const child = spawn(command, { shell: true, detached: true });
  await once(child, "spawn");
  let lastWords = "";
  child.stdin.on("error", () => {});
  child.stdout.setEncoding("utf8").on("data", listener.data);
  child.stderr.setEncoding("utf8").on("data", (text: string) => {
    lastWords = text.trim().split("\n").at(-1)!.slice(0, MAX_QUOTED_CHARACTERS) || lastWords;
    log.debug({ stderr: text }, "the driver says");
  });
  const closed = once(child, "close").then(([code, signal]) => {
    listener.closed(`it ended with ${signal ?? `code ${code}`}${lastWords && `: ${lastWords}`}`);
  });
  function signalGroup(signal: NodeJS.Signals): void {
    try {
      process.kill(-child.pid!, signal);
    } catch {
      // The group is gone already.
    }
    // Something that has left the group may still hold the pipes.
    if (signal === "SIGKILL") for (const pipe of [child.stdout, child.stderr]) pipe.destroy();
  }
  return {
    send: (text) => void child.stdin.write(text),
    async close() {
      child.stdin.end();
      const timers = [setTimeout(signalGroup, GRACE_MS, "SIGTERM"), setTimeout(signalGroup, 2 * GRACE_MS, "SIGKILL")];
      await closed;
      for (const timer of timers) clearTimeout(timer);
    },
  };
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
