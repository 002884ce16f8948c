import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { parse } from "yaml";
import { parseConfig, readConfig } from "../../src/config/load.ts";
import { scratchFile } from "../support/cli.ts";
import { CHART, EVERYTHING, EXTERNAL, helm, ofKind, render } from "../support/helm.ts";
import { testWith } from "../support/programs.ts";

const test = testWith("helm");
const names = (objects) => objects.map(({ metadata }) => metadata.name).sort();
const filesIn = (objects) => ofKind(objects, "ConfigMap").find(({ data }) => data["config.yaml"]).data;
const configIn = (objects) => parseConfig(parse(filesIn(objects)["config.yaml"]));
const podsIn = (objects) => ofKind(objects, "Deployment", "StatefulSet").map(({ spec }) => spec.template);

test("the chart lints clean", async () => {
  for (const values of [{}, EVERYTHING, EXTERNAL]) {
    expect(await helm(["lint", "--strict", CHART], values)).toContain("0 chart(s) failed");
  }
});

test("a first install is one pod of roles, NATS and a simulated grid", async () => {
  const objects = await render({}, "ris-backhaul");
  expect(names(ofKind(objects, "Deployment", "StatefulSet"))).toEqual([
    "ris-backhaul-all",
    "ris-backhaul-nats",
    "ris-backhaul-simulator",
  ]);
  const { cells, surfaces } = configIn(objects);
  expect(cells.size).toBe(8);
  expect(surfaces.get("ris-0").controller).toBe("ris-backhaul-simulator:50051");
});

test("real cells get no simulator, keep their controllers, and are never cut by helm test", async () => {
  const objects = await render(EXTERNAL);
  expect(names(ofKind(objects, "Deployment", "StatefulSet"))).toEqual(["lab-ris-backhaul-all"]);
  const config = configIn(objects);
  expect(config.cells.get("north").capacityBps).toBe(2.5e9);
  expect(config.surfaces.get("wall").controller).toBe("192.0.2.7:50051");
  expect(config.bus).toMatchObject({ servers: EXTERNAL.nats.servers, tls: { caFile: "/run/secrets/nats-tls/ca.crt" } });
  expect(ofKind(objects, "Pod")[0].spec.containers[0].args[0]).toBe("doctor");
  const [{ volumeMounts }] = podsIn(objects)[0].spec.containers;
  expect(volumeMounts.map(({ mountPath }) => mountPath)).toEqual(
    expect.arrayContaining(["/run/secrets/nats-tls", "/run/secrets/nats-creds", "/run/secrets/controllers-tls"]),
  );
});

test("the simulator can stand in for listed cells", async () => {
  const objects = await render({ config: EXTERNAL.config, simulator: { enabled: true } });
  expect(configIn(objects).surfaces.get("wall").controller).toBe("lab-ris-backhaul-simulator:50051");
  expect(parse(filesIn(objects)["one-cut.yaml"]).steps[0].cut).toBe("north");
});

test("every container has probes and resources, and is confined", async () => {
  const pods = podsIn([...(await render(EVERYTHING)), ...(await render(EXTERNAL))]);
  expect(pods).toHaveLength(9);
  for (const { spec } of pods) {
    expect(spec).toMatchObject({ automountServiceAccountToken: false, securityContext: { runAsNonRoot: true } });
    expect(spec.containers).toMatchObject([
      {
        livenessProbe: { httpGet: {} },
        readinessProbe: { httpGet: {} },
        resources: { requests: { cpu: expect.any(String) }, limits: { memory: expect.any(String) } },
        securityContext: { readOnlyRootFilesystem: true, allowPrivilegeEscalation: false },
      },
    ]);
  }
});

test("every service and budget selects a pod, and only the gateway is given the token", async () => {
  const objects = await render(EVERYTHING);
  const pods = podsIn(objects);
  for (const { metadata, spec } of ofKind(objects, "Service", "PodDisruptionBudget")) {
    const wanted = Object.entries(spec.selector.matchLabels ?? spec.selector);
    const chosen = pods.filter((pod) => wanted.every(([key, value]) => pod.metadata.labels[key] === value));
    expect(chosen, metadata.name).not.toEqual([]);
    for (const { targetPort } of spec.ports ?? []) {
      for (const pod of chosen) expect(pod.spec.containers[0].ports.map(({ name }) => name)).toContain(targetPort);
    }
  }
  const told = pods.filter(({ spec }) => spec.containers[0].env.some(({ name }) => name === "RIS_BACKHAUL_TOKEN"));
  expect(told.map(({ metadata }) => metadata.labels["app.kubernetes.io/component"])).toEqual(["gateway"]);
});

test("the RIC is told of services that exist", async () => {
  const objects = await render(EVERYTHING);
  const { ric } = configIn(objects);
  const served = ofKind(objects, "Service").flatMap(({ metadata, spec }) =>
    spec.ports.map(({ port }) => `${metadata.name}.${metadata.namespace}:${port}`),
  );
  expect(served).toEqual(expect.arrayContaining([ric.rmrEndpoint, ric.httpEndpoint]));
});

test("an empty list of peers admits nobody", async () => {
  const [policy] = ofKind(await render({ networkPolicy: { httpFrom: [] } }), "NetworkPolicy");
  expect(policy.spec.ingress).toEqual([{ from: [{ podSelector: expect.anything() }] }]);
});

test("a changed config restarts only the pods that cannot follow it", async () => {
  const sums = async (config) =>
    podsIn(await render({ config })).map(({ metadata }) => metadata.annotations["checksum/config"]);
  const before = await sums({});
  const restarted = async (config) => (await sums(config)).map((sum, index) => sum !== before[index]);
  // The roles, the simulator and NATS.
  const live = { grid: { cells: 9 }, policy: { keep_back: 0.1 }, radio: { margin: 0.1 }, timers: { miss_limit: 4 } };
  expect(await restarted(live)).toEqual([false, false, false]);
  expect(await restarted({ radio: { antennas: 2 } })).toEqual([true, true, false]);
  expect(await restarted({ simulator: { eta: 0.5 } })).toEqual([false, true, false]);
});

test("the longest release names give valid names that differ", async () => {
  const [one, other] = await Promise.all(["a", "b"].map((end) => render(EVERYTHING, "n".repeat(52) + end)));
  expect(Math.max(...names(one).map((name) => name.length))).toBeLessThanOrEqual(63);
  expect(names(ofKind(one, "Deployment"))).not.toEqual(names(ofKind(other, "Deployment")));
});

test("wrong values are refused by name", async () => {
  for (const [values, cause] of [
    [{ layout: "split" }, "layout"],
    [{ replicas: 2 }, "replicas"],
    [{ config: { timers: { heartbeat: 5 } } }, "heartbeat"],
    [{ nats: { replicas: 2 } }, "nats/replicas"],
    [{ nats: { servers: ["nats://user:secret@bus:4222"] } }, "nats/servers"],
    [{ config: { bus: { servers: ["nats://bus:4222"] } } }, "give your own NATS as nats.servers"],
    [{ config: { ric: { name: "x" } } }, "Set ric.enabled too"],
    [{ ric: { enabled: true }, allInOne: { replicas: 2 } }, "takes one gateway"],
    [{ config: { gateway: { token_for_reading: true } } }, "Name a Secret as secrets.token"],
    [{ secrets: { natsTls: "tls" } }, "for your own NATS"],
    [{ secrets: { controllersTls: "tls" } }, "speak no TLS"],
    [{ roles: { optimizer: { autoscaling: { enabled: true } } } }, "Set layout to per-role"],
  ]) {
    await expect(render(values)).rejects.toThrow(cause);
  }
});

test("a sites file reaches the pods as it was, and is their network", async () => {
  const sites = "\ufeffid;x_m;y_m;kind\r\n  nörth;0;0,5;\r\nwall;5;5;ris\r\n";
  const files = filesIn(await render({ sites, simulator: { enabled: true }, config: { sites: { bits: 1 } } }));
  expect(files.sites).toBe(sites);
  const path = scratchFile("config.yaml", files["config.yaml"]);
  writeFileSync(join(path, "../sites"), files.sites);
  const { cells, surfaces } = await readConfig(path);
  expect([...cells.keys()]).toEqual(["north"]);
  expect(surfaces.get("wall")).toMatchObject({ controller: "lab-ris-backhaul-simulator:50051", states: { length: 2 } });
});

test("the servers' routes demand a password, which is in a Secret and in no ConfigMap", async () => {
  const passwordFrom = (objects) =>
    ofKind(objects, "StatefulSet")[0].spec.template.spec.containers[0].env.find(({ name }) => name === "ROUTE_PASSWORD")
      .valueFrom.secretKeyRef.name;
  const made = await render({ nats: { replicas: 3 } });
  const [secret] = ofKind(made, "Secret");
  expect([passwordFrom(made), atob(secret.data.password)]).toEqual([
    secret.metadata.name,
    expect.stringMatching(/^\w{32}$/),
  ]);
  const maps = JSON.stringify(ofKind(made, "ConfigMap"));
  expect(maps).toContain("authorization { user: route, password: $QUOTED_ROUTE_PASSWORD }");
  expect(maps).not.toContain(atob(secret.data.password));

  const given = await render({ nats: { replicas: 3 }, secrets: { natsRoutes: "own" } });
  expect([passwordFrom(given), ofKind(given, "Secret")]).toEqual(["own", []]);
});

test("a TLS Secret opens the gateway's HTTPS port", async () => {
  const objects = await render({
    secrets: { https: "tls", token: "token" },
    config: { gateway: { token_for_reading: true } },
  });
  const { https, tokenForReading } = configIn(objects).gateway;
  expect([https.listen, tokenForReading]).toEqual(["0.0.0.0:8443", true]);
  const [{ volumeMounts, ports }] = podsIn(objects)[0].spec.containers;
  expect(volumeMounts.map(({ mountPath }) => `${mountPath}/tls.key`)).toContain(https.keyFile);
  expect(ports).toContainEqual({ name: "https", containerPort: 8443 });
  expect(ofKind(objects, "Service").flatMap(({ spec }) => spec.ports)).toContainEqual({
    name: "https",
    port: 8443,
    targetPort: "https",
  });
  expect(ofKind(objects, "NetworkPolicy")[0].spec.ingress[1].ports).toContainEqual({ port: 8443 });
});
