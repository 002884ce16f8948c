// The tunnels' VXLAN devices.
import { readFileSync, writeFileSync } from "node:fs";
import { messageOf, UnavailableError } from "../support/errors.ts";
import type { Batch } from "./batch.ts";
import { AIR, CORE, type Device, type Layout, PROBE_PREFIX_LENGTH, type Tunnel } from "./layout.ts";

export const VNI: Readonly<Record<Device, number>> = { [AIR]: 0x5b5b01, [CORE]: 0x5b5b02 };
/** DSCP CS1, "lower effort": on a helper's cable, relayed packets give way to the helper's own. */
export const RELAYED_TOS = 0x20;
/** Packets come out of a tunnel with sources that the host's routes expect elsewhere, which strict filtering drops. */
const LOOSE = "2";

interface Link {
  readonly ifname: string;
  readonly flags: readonly string[];
  readonly mtu: number;
  readonly linkinfo: {
    readonly info_data: { readonly port: number; readonly local?: string; readonly local6?: string };
  };
}

async function ownLinks(ip: Batch): Promise<Link[]> {
  const links = await ip.list<Link>("link show type vxlan");
  return links.filter(({ ifname }) => Object.hasOwn(VNI, ifname ?? ""));
}

/** Whether an earlier agent has left its tunnels in this kernel. */
export async function hasDevices(ip: Batch): Promise<boolean> {
  return (await ownLinks(ip)).length > 0;
}

function fits({ ifname, linkinfo }: Link, { port, tunnels }: Layout): boolean {
  const { local, local6, port: hasPort } = linkinfo.info_data;
  return hasPort === port && tunnels.some((tunnel) => tunnel.device === ifname && tunnel.local === (local ?? local6));
}

function creation({ device, local }: Tunnel, { port, mac, mtu }: Layout): string {
  const tos = device === CORE ? ` tos 0x${RELAYED_TOS.toString(16)}` : "";
  // A full-size packet that the link below cannot hold with its tunnel headers is sent in fragments.
  const vxlan = `id ${VNI[device]} local ${local} dstport ${port} nolearning df unset${tos}`;
  return `link add ${device} address ${mac} mtu ${mtu} up type vxlan ${vxlan}`;
}

/** Makes the host's devices those of the layout. Says whether one was made, and so is still bare. */
export async function reconcileDevices(ip: Batch, layout: Layout): Promise<boolean> {
  const links = await ownLinks(ip);
  const kept = links.filter((link) => fits(link, layout));
  const missing = layout.tunnels.filter(({ device }) => !kept.some(({ ifname }) => ifname === device));
  await ip.run([
    ...links.filter((link) => !kept.includes(link)).map(({ ifname }) => `link delete ${ifname}`),
    ...kept
      .filter(({ mtu, flags }) => mtu !== layout.mtu || !flags.includes("UP"))
      .map(({ ifname }) => `link set ${ifname} mtu ${layout.mtu} up`),
    ...missing.map((tunnel) => creation(tunnel, layout)),
  ]);
  return missing.length > 0;
}

/** Reverse-path filtering refuses everything on a device with no address, so each gets the host's probe address. */
export async function configureDevices(ip: Batch, { tunnels, probeAddress }: Layout): Promise<void> {
  const address = `${probeAddress}/${PROBE_PREFIX_LENGTH}`;
  await ip.run(tunnels.map(({ device }) => `address replace ${address} dev ${device} scope link`));
  for (const { device } of tunnels) {
    setKernelParameter(`net/ipv4/conf/${device}/rp_filter`, LOOSE);
    setKernelParameter(`net/ipv4/conf/${device}/forwarding`, "1");
  }
}

function setKernelParameter(name: string, value: string): void {
  const path = `/proc/sys/${name}`;
  try {
    if (readFileSync(path, "latin1").trim() !== value) writeFileSync(path, value);
  } catch (error) {
    throw new UnavailableError(`cannot set ${path} to ${value}: ${messageOf(error)}.`);
  }
}

/** IPv6 has one switch for the whole host, which is not ours to set. */
export function checkIpv6Forwarding(): void {
  if (readFileSync("/proc/sys/net/ipv6/conf/all/forwarding", "latin1").trim() !== "0") return;
  throw new UnavailableError("this host does not forward IPv6. Set net.ipv6.conf.all.forwarding to 1.");
}

export async function checkLocalAddress(ip: Batch, { local }: Tunnel): Promise<void> {
  const links = await ip.list<{ addr_info?: { local?: string }[] }>("address show");
  if (links.some(({ addr_info = [] }) => addr_info.some((address) => address.local === local))) return;
  throw new UnavailableError(`this host has no address ${local}. Add it, or correct the config's forwarding section.`);
}

/** Their addresses, routes, neighbours and queues go with them. */
export async function removeDevices(ip: Batch): Promise<void> {
  await ip.run((await ownLinks(ip)).map(({ ifname }) => `link delete ${ifname}`));
}
