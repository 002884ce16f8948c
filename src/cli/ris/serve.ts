import { hash } from "node:crypto";
import { homedir } from "node:os";
import { isAbsolute, join } from "node:path";
import { Command, Option } from "commander";
import { createLog, type LogLevel } from "../../app/log.ts";
import { aborted, stopSignal } from "../../app/process.ts";
import { readProfile } from "../../files/profile.ts";
import { type DriverName, MAKES } from "../../ris/boards/makes.ts";
import { Panel } from "../../ris/boards/panel.ts";
import { servePanel } from "../../ris/serve-panel.ts";
import { type Address, formatAddress, parseAddress } from "../../support/address.ts";
import { systemClock as clock } from "../../support/system-clock.ts";
import { examples } from "../options.ts";
import { address, logLevelOption } from "../system-options.ts";
import { type TlsFlags, tlsOf, withTlsOptions } from "../tls-options.ts";

interface Flags extends TlsFlags {
  readonly driver: DriverName;
  readonly device?: string;
  readonly profile?: string;
  readonly listen: string;
  readonly state?: string;
  readonly logLevel: LogLevel;
}

const LOOPBACK = /^(127\.|::1$|localhost$)/;

/** A day pattern belongs to its boards. A simulated board is known by its port, and on any free port by nothing. */
function defaultStateFile(driver: DriverName, panel: Panel, { port }: Address): string | undefined {
  if (driver === "sim" && port === 0) return undefined;
  const name = driver === "sim" ? port : hash("sha256", panel.devices.join("\n")).slice(0, 12);
  const stated = process.env.XDG_STATE_HOME ?? "";
  return join(
    isAbsolute(stated) ? stated : join(homedir(), ".local", "state"),
    "ris-backhaul",
    `${driver}-${name}.json`,
  );
}

async function serveUntilStopped(flags: Flags): Promise<void> {
  const { driver, device } = flags;
  const signal = stopSignal();
  const log = createLog(flags.logLevel);
  const tls = tlsOf(flags);
  const listen = parseAddress(flags.listen)!;
  const panel = new Panel({ driver, device, profile: await readProfile(flags.profile), clock, log });
  const stateFile = flags.state ?? defaultStateFile(driver, panel, listen);
  try {
    const server = await servePanel(panel, { address: listen, tls, stateFile, clock, log });
    if (!LOOPBACK.test(listen.host) && tls?.caFile === undefined) {
      log.warn("anyone who reaches this address can set the surface. Give --tls-ca, --tls-cert and --tls-key");
    }
    const { elements, stateCount: states } = panel.description;
    log.info({ driver, listen: formatAddress(server.address), elements, states, state: stateFile }, "started");
    await aborted(signal);
    server.close();
  } finally {
    await panel.close();
  }
  log.info("stopped");
}

export const serve: Command = withTlsOptions(
  new Command("serve")
    .description("put a board behind the gRPC controller service until SIGTERM")
    .addOption(new Option("--driver <name>", "the kind of board").choices(Object.keys(MAKES)).makeOptionMandatory())
    .option("--device <device>", "opensourceris: a serial port. openris: HOST[:PORT]. exec: a shell command")
    .option("--profile <file>", "a YAML device profile (default: one one-bit board of 16 × 16)")
    .option("--listen <host:port>", "where to serve gRPC", address, "127.0.0.1:50051")
    .option("--state <file>", "where the day pattern is kept (default: a file in ~/.local/state/ris-backhaul)")
    .addOption(logLevelOption("info")),
)
  .addHelpText(
    "after",
    examples(
      "ris serve --driver sim",
      "ris serve --driver opensourceris --device /dev/ttyUSB0 --listen 127.0.0.1:50051",
      "ris serve --driver openris --device 192.168.4.1 --profile examples/ris/openris.yaml",
      'ris serve --driver exec --device "python3 examples/ris/driver.py"',
    ),
  )
  .action(serveUntilStopped);
