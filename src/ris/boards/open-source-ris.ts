// OpenSourceRIS (github.com/mheinri/OpenSourceRIS): lines of ASCII on a serial port.
import { isatty } from "node:tty";
import type { Pattern } from "../../model/pattern.ts";
import { messageOf } from "../../support/errors.ts";
import type { Make } from "./device.ts";
import { type Connection, Link, type Listener } from "./link.ts";

const ELEMENTS = 256;
const HANG_UP_CHECK_MS = 100;

const OPEN_FAULTS: readonly (readonly [RegExp, string])[] = [
  [/No such file/, "there is no such port. Plug the board in, or check the path"],
  [/Permission denied/, "permission is denied. Join the group that owns the port, often dialout"],
  [/lock|busy/, "another program has the port. Stop it first"],
  [/ioctl|Is a directory/, "it is not a serial port. Check the path"],
];

async function openPort(path: string, listener: Listener): Promise<Connection> {
  // It has native code, which nobody without a serial board should depend on.
  const { SerialPort } = await import("serialport").catch((error) => {
    throw new Error(`the serialport package does not load here: ${messageOf(error).split("\n")[0]}. Use --driver exec`);
  });
  const port = new SerialPort({ path, baudRate: 115_200, dataBits: 8, parity: "none", stopBits: 1, autoOpen: false });
  const error = await new Promise<Error | null>((resolve) => port.open(resolve));
  if (error) throw new Error(OPEN_FAULTS.find(([sign]) => sign.test(error.message))?.[1] ?? error.message);
  port.on("data", (bytes: Buffer) => listener.data(bytes.toString("latin1")));
  const unplugged = (): void => listener.closed("the board was unplugged");
  port.on("close", unplugged).on("error", unplugged);
  // If a Unix port is hung up between two reads, serialport reads nothing from it for ever, and reports no error.
  const fd = process.platform === "win32" ? null : port.port!.fd;
  const watch = fd === null ? undefined : setInterval(() => isatty(fd) || unplugged(), HANG_UP_CHECK_MS);
  return {
    send: (text) => void port.write(text),
    close() {
      clearInterval(watch);
      return new Promise((resolve) => port.close(() => resolve()));
    },
  };
}

/** The top bit is the first element. */
function hexOf(pattern: Pattern): string {
  return BigInt(`0b${pattern.join("")}`)
    .toString(16)
    .toUpperCase()
    .padStart(ELEMENTS / 4, "0");
}

function patternOf(reply: string): Pattern | undefined {
  const hex = /#0X([\dA-F]{64})\r?$/i.exec(reply)?.[1];
  return hex === undefined
    ? undefined
    : Uint8Array.from(BigInt(`0x${hex}`).toString(2).padStart(ELEMENTS, "0"), Number);
}

export const openSourceRis: Make = {
  deviceIs: "a serial port, such as /dev/ttyUSB0",
  fixed: { side: 16, stateCounts: [2] },
  tiles: 1,
  // 68 characters at 115200 baud.
  switchMs: 6,
  timeoutMs: 500,
  create({ device, timeoutMs }) {
    const link = new Link({
      name: device,
      open: (listener) => openPort(device, listener),
      terminator: "\n",
      timeoutMs,
      advice: "Check that this is the board's port, and that the board has power",
      isReboot: (reply) => reply.includes("#READY"),
    });
    return {
      link,
      async write(pattern) {
        await link.ask(`!0x${hexOf(pattern)}\n`, (reply) => /#OK\r?$/.test(reply) || undefined);
      },
      read: () => link.ask("?Pattern\n", patternOf),
    };
  },
};
