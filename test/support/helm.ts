import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { parseAllDocuments } from "yaml";
import { scratchFile, scratchFolder } from "./cli.ts";

export const CHART = "helm/ris-backhaul";

/** Runs helm with no settings or cluster of the user's. */
export async function helm(args: string[], values = {}, kubeconfig = "/dev/null") {
  const home = scratchFolder();
  const env = { PATH: process.env.PATH, HOME: home, KUBECONFIG: kubeconfig };
  const file = args.includes(CHART) ? ["--values", scratchFile("values.json", JSON.stringify(values))] : [];
  return (await promisify(execFile)("helm", [...args, ...file], { env })).stdout;
}

export async function render(values = {}, release = "lab", ...flags: string[]) {
  const text = await helm(["template", release, CHART, "--namespace", "ricxapp", ...flags], values);
  return parseAllDocuments(text)
    .map((document) => document.toJS())
    .filter(Boolean);
}

export const ofKind = (objects, ...kinds: string[]) => objects.filter(({ kind }) => kinds.includes(kind));

/** Everything that the chart can make with its own NATS. */
export const EVERYTHING = {
  layout: "per-role",
  roles: { optimizer: { autoscaling: { enabled: true } } },
  nats: { replicas: 3 },
  simulator: { enabled: true },
  ric: { enabled: true },
  secrets: { token: "token", natsUser: "nats-user" },
  networkPolicy: { busFrom: [{ ipBlock: { cidr: "192.0.2.0/24" } }] },
  serviceMonitor: { enabled: true, labels: { release: "prometheus" } },
  imagePullSecrets: [{ name: "pull" }],
  nodeSelector: { "kubernetes.io/os": "linux" },
  podAnnotations: { "example.com/owner": "transport" },
};

/** Real cells, on a NATS of the operator's. */
export const EXTERNAL = {
  nats: { servers: ["tls://nats.messaging:4222"] },
  secrets: { natsCreds: "creds", natsTls: "bus-tls", controllersTls: "ris-tls" },
  config: {
    cells: [{ id: "north", ris: "wall", capacity_bps: 2.5e9 }, { id: "south" }],
    surfaces: [{ id: "wall", controller: "192.0.2.7:50051", elements: 256, bits: 1 }],
  },
};
