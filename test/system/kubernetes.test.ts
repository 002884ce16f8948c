// The chart against a real API server, which checks and stores every object but runs no pod.
import { execFile } from "node:child_process";
import { generateKeyPairSync } from "node:crypto";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, onTestFinished } from "vitest";
import { scratchFile, scratchFolder } from "../support/cli.ts";
import { CHART, EVERYTHING, EXTERNAL, helm, ofKind, render } from "../support/helm.ts";
import { testWith } from "../support/programs.ts";
import { launch, sparePorts, until } from "./processes.js";

const flags = (values) => Object.entries(values).map(([name, value]) => `--${name}=${value}`);
const jsonFile = (value) => scratchFile("file.json", JSON.stringify(value));

async function apiServer() {
  const [etcd, peer, port] = await sparePorts(3);
  const folder = scratchFolder();
  const etcdUrl = `http://127.0.0.1:${etcd}`;
  const { privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const key = scratchFile("key.pem", privateKey.export({ type: "sec1", format: "pem" }));
  const etcdFlags = flags({
    "data-dir": join(folder, "etcd"),
    "listen-client-urls": etcdUrl,
    "advertise-client-urls": etcdUrl,
    "listen-peer-urls": `http://127.0.0.1:${peer}`,
    "unsafe-no-fsync": true,
  });
  const apiFlags = flags({
    "etcd-servers": etcdUrl,
    "cert-dir": folder,
    "bind-address": "127.0.0.1",
    "advertise-address": "127.0.0.1",
    "secure-port": port,
    "endpoint-reconciler-type": "none",
    "service-cluster-ip-range": "192.0.2.0/24",
    "token-auth-file": scratchFile("tokens.csv", "secret,admin,1,system:masters\n"),
    "service-account-issuer": "test",
    "service-account-key-file": key,
    "service-account-signing-key-file": key,
  });
  const servers = [launch("etcd", etcdFlags), launch("kube-apiserver", apiFlags)];
  onTestFinished(() => Promise.all(servers.map((server) => server.kill())));

  const kubeconfig = jsonFile({
    apiVersion: "v1",
    kind: "Config",
    clusters: [{ name: "it", cluster: { server: `https://127.0.0.1:${port}`, "insecure-skip-tls-verify": true } }],
    users: [{ name: "it", user: { token: "secret" } }],
    contexts: [{ name: "it", context: { cluster: "it", user: "it", namespace: "ricxapp" } }],
    "current-context": "it",
  });
  const own = [`--kubeconfig=${kubeconfig}`, `--cache-dir=${folder}`, "--warnings-as-errors"];
  const kubectl = async (...args) => (await promisify(execFile)("kubectl", [...own, ...args])).stdout;
  await until("the API server", () => kubectl("get", "--raw", "/readyz"), 500);
  return { kubeconfig, kubectl };
}

/** Stands in for the Prometheus Operator's, and checks no field. */
const SERVICE_MONITORS = {
  apiVersion: "apiextensions.k8s.io/v1",
  kind: "CustomResourceDefinition",
  metadata: { name: "servicemonitors.monitoring.coreos.com" },
  spec: {
    group: "monitoring.coreos.com",
    scope: "Namespaced",
    names: { kind: "ServiceMonitor", plural: "servicemonitors" },
    versions: [
      {
        name: "v1",
        served: true,
        storage: true,
        schema: { openAPIV3Schema: { type: "object", "x-kubernetes-preserve-unknown-fields": true } },
      },
    ],
  },
};

const KINDS = "deployments,statefulsets,services,configmaps,secrets,pdb,hpa,networkpolicies,servicemonitors";

const test = testWith("helm", "kubectl", "kube-apiserver", "etcd");

test("the chart installs, upgrades through every layout, rolls back and leaves nothing behind", async () => {
  const { kubeconfig, kubectl } = await apiServer();
  await kubectl("create", "namespace", "ricxapp");
  await kubectl("label", "namespace", "ricxapp", "pod-security.kubernetes.io/enforce=restricted");
  await kubectl("create", "serviceaccount", "default");
  await kubectl("create", "--filename", jsonFile(SERVICE_MONITORS));
  await kubectl("wait", "--for=condition=Established", `crd/${SERVICE_MONITORS.metadata.name}`);
  const listed = (objects) => objects.map(({ kind, metadata }) => `${kind} ${metadata.name}`).sort();
  // Helm keeps its own record of each revision in a secret.
  const stored = async () =>
    listed(JSON.parse(await kubectl("get", KINDS, "--selector=owner!=helm", "--output=json")).items);
  const expected = (objects) => listed(objects.filter(({ kind }) => kind !== "Pod"));

  for (const values of [{}, EVERYTHING, EXTERNAL]) {
    await helm(["upgrade", "--install", "lab", CHART], values, kubeconfig);
    const objects = await render(values);
    expect(await stored()).toEqual(expected(objects));
    // Pod Security judges pods, and no controller is here to make them.
    const templates = ofKind(objects, "Deployment").map(({ metadata, spec }) => ({
      metadata,
      spec: spec.template.spec,
    }));
    const pods = [...ofKind(objects, "Pod"), ...templates.map((pod) => ({ apiVersion: "v1", kind: "Pod", ...pod }))];
    const list = jsonFile({ apiVersion: "v1", kind: "List", items: [...pods, ...ofKind(objects, "StatefulSet")] });
    await kubectl(
      "apply",
      "--server-side",
      "--force-conflicts",
      "--dry-run=server",
      "--validate=strict",
      "--filename",
      list,
    );
  }
  await helm(["rollback", "lab", "1"], {}, kubeconfig);
  expect(await stored()).toEqual(expected(await render({})));
  await helm(["uninstall", "lab", "--cascade=background"], {}, kubeconfig);
  expect(await stored()).toEqual([]);
});
