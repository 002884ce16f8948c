// Boards as their makers' sources describe them, at the far end of a real pseudo-terminal or socket.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { pino } from "pino";
import { expect, onTestFinished } from "vitest";
import { resolveProfile } from "../../src/files/profile.ts";
import { Panel } from "../../src/ris/boards/panel.ts";
import { systemClock } from "../../src/support/system-clock.ts";
import { scratchFolder } from "../support/cli.ts";

export const silentLog = pino({ level: "silent" });

export function panelOf(driver, device, keys = {}, clock = systemClock) {
  const profile = resolveProfile({ version: 1, timeout_ms: 20_000, ...keys });
  const panel = new Panel({ driver, device, profile, clock, log: silentLog });
  onTestFinished(() => panel.close());
  return panel;
}

export function patternWith(elements: number[], length = 256) {
  return Uint8Array.from({ length }, (_, element) => Number(elements.includes(element)));
}

const BANNER =
  "\nOpen Source RIS\nFirmware version: 1.1\nSerial no.:  12\nRow count: 16\nColumn count: 16\n\n#READY!\n";
const BLANK = "0".repeat(64);

/** An OpenSourceRIS. `next` is what befalls its next command. */
export async function serialBoard() {
  let cable: ReturnType<typeof spawn>;
  const board = {
    path: join(scratchFolder(), "tty"),
    received: "",
    hex: BLANK,
    splitsReplies: false,
    next: undefined as "silence" | "reboot" | "unplug" | undefined,
    reboot() {
      board.hex = BLANK;
      cable.stdin.write(BANNER);
    },
    async plugIn() {
      cable = spawn("socat", [`PTY,link=${board.path},raw,echo=0`, "STDIO"], { stdio: ["pipe", "pipe", "ignore"] });
      let partial = "";
      cable.stdin.on("error", () => {});
      cable.stdout.setEncoding("latin1").on("data", (text) => {
        board.received += text;
        const lines = (partial + text).split("\n");
        partial = lines.pop();
        for (const line of lines) void obey(line.toUpperCase());
      });
      await expect.poll(() => existsSync(board.path)).toBe(true);
    },
    async unplug() {
      board.hex = BLANK;
      rmSync(board.path, { force: true });
      // socat can miss a SIGTERM that comes while it is busy.
      if (cable.kill("SIGKILL")) await once(cable, "close");
    },
  };

  async function obey(line: string) {
    const mishap = board.next;
    board.next = undefined;
    if (mishap === "silence") return;
    if (mishap === "reboot") return board.reboot();
    if (mishap === "unplug") return cable.stdin.write("#O", board.unplug);
    if (line === "?PATTERN") return say(`#0X${board.hex}\n`);
    if (!/^!0X[\dA-F]{64}$/.test(line)) return;
    board.hex = line.slice(3);
    return say("#OK\n");
  }

  async function say(reply: string) {
    if (!board.splitsReplies) return cable.stdin.write(reply);
    for (const piece of [reply[0], reply.slice(1, 2), reply.slice(2, -1), "\n"]) {
      cable.stdin.write(piece);
      await pause(3);
    }
  }

  await board.plugIn();
  onTestFinished(board.unplug);
  return board;
}

/**
 * An OpenRIS server. As the real one, it ignores whatever does not come as one piece of 1,025 bytes.
 * `resets` counts what would have killed the real one.
 */
export async function tcpBoard() {
  const sockets = new Set();
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    sockets.add(socket);
    board.connections++;
    let late = false;
    socket.on("error", () => board.resets++).setEncoding("latin1");
    socket.on("close", () => board.closed++);
    // A reset in answer to the first write shows as the failure of the second.
    socket.on("end", () => (late ? socket.write("a", () => socket.end("a")) : socket.end()));
    socket.on("data", (frame) => {
      if (frame.length !== 1025) return;
      const mishap = board.next;
      board.next = undefined;
      late = mishap === "late";
      if (mishap === "refuse") socket.end("b");
      else if (mishap === "unplug") socket.resetAndDestroy();
      else if (mishap === undefined) {
        board.frames.push(frame);
        socket.write("a");
      }
    });
  });
  const board = {
    port: 0,
    connections: 0,
    closed: 0,
    resets: 0,
    frames: [] as string[],
    next: undefined as "silence" | "late" | "refuse" | "unplug" | undefined,
    async start() {
      await once(server.listen(board.port, "127.0.0.1"), "listening");
      board.port = server.address().port;
    },
    async stop() {
      for (const socket of sockets) socket.destroy();
      await new Promise((resolve) => server.close(resolve));
    },
  };
  await board.start();
  onTestFinished(board.stop);
  return board;
}
