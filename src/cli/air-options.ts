// The flags of a cell's control link.
import { InvalidArgumentError, Option } from "commander";
import { UdpBus } from "../bus/udp.ts";
import { readText } from "../files/read.ts";
import { type Address, parseAddress } from "../support/address.ts";
import { InputError } from "../support/errors.ts";
import { systemClock } from "../support/system-clock.ts";

export interface AirFlags {
  readonly airListen?: Address;
  readonly airPeers?: readonly Address[];
  readonly airKeyFile?: string;
}

const MIN_KEY_LENGTH = 16;
const MAX_KEY_FILE_BYTES = 2 ** 20;

/** Port 0 will not do, because the other ends must be told the port. */
function fixedAddress(text: string): Address {
  const address = parseAddress(text.trim());
  if (!address?.port) throw new InvalidArgumentError("Give HOST:PORT, such as 127.0.0.1:7400.");
  return address;
}

export function airOptions(): Option[] {
  return [
    new Option("--air-listen <host:port>", "this cell's UDP address; with no host, loopback").argParser(fixedAddress),
    new Option("--air-peers <addresses>", "the other cells' addresses, with commas between").argParser(
      (text, earlier: Address[] = []) => [...earlier, ...text.split(",").map(fixedAddress)],
    ),
    new Option("--air-key-file <file>", "a secret that all of them share, to sign each datagram"),
  ].map((option) => option.helpGroup("The control link, where the bus runs over the cable:"));
}

async function readKey(path: string): Promise<string> {
  // Line ends and wrapping differ between the hosts' copies.
  const key = (await readText(path, MAX_KEY_FILE_BYTES)).replace(/\s/g, "");
  if (key.length >= MIN_KEY_LENGTH) return key;
  throw new InputError(`the key in ${path} has fewer than ${MIN_KEY_LENGTH} characters. Give a longer, random one.`);
}

/** Undefined when no flag asks for a control link. */
export async function openAir(flags: AirFlags, warn: (complaint: string) => void): Promise<UdpBus | undefined> {
  const { airListen: listen, airPeers: peers, airKeyFile } = flags;
  if (!listen && !peers && airKeyFile === undefined) return undefined;
  if (!listen || !peers) throw new InputError("a control link needs --air-listen and --air-peers. Give both.");
  const key = airKeyFile === undefined ? undefined : await readKey(airKeyFile);
  return UdpBus.open({ listen, peers, key, clock: systemClock, warn });
}
