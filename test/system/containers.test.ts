// The chart's and the compose file's commands, with their own config, names, user and read-only root.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, onTestFailed } from "vitest";
import { placeContainers } from "../support/containers.ts";
import { ofKind, render } from "../support/helm.ts";
import { testWithNamespaces } from "../support/namespaces.ts";
import { until } from "./processes.js";

const SECRETS = { token: { token: "t0ken" }, "nats-user": { username: "7roles", password: '12 "$a#' } };

/** A loaded machine must not pass for a dead RIS. */
const timers = { heartbeat_ms: 50, ris_deadline_ms: 2000, wait_to_restore_ms: 200 };

function secretIn(objects, { name, key }) {
  const made = ofKind(objects, "Secret").find(({ metadata }) => metadata.name === name);
  return made ? atob(made.data[key]) : SECRETS[name][key];
}

/** What a kubelet would make of one pod. */
function containerOf(objects, name, { metadata, spec }, subdomain) {
  const [container] = spec.containers;
  const env = {};
  for (const variable of container.env) {
    const { secretKeyRef, fieldRef } = variable.valueFrom ?? {};
    if (secretKeyRef) env[variable.name] = secretIn(objects, secretKeyRef);
    else env[variable.name] = fieldRef ? name : variable.value.replace(/\$\((\w+)\)/g, (_, other) => env[other]);
  }
  const files = {};
  for (const mount of container.volumeMounts.filter(({ readOnly }) => readOnly)) {
    const { configMap } = spec.volumes.find((volume) => volume.name === mount.name);
    const { data } = ofKind(objects, "ConfigMap").find((map) => map.metadata.name === configMap.name);
    for (const [file, content] of Object.entries(data)) files[`${mount.mountPath}/${file}`] = content;
  }
  const services = ofKind(objects, "Service")
    .filter((service) => Object.entries(service.spec.selector).every(([key, value]) => metadata.labels[key] === value))
    .map((service) => service.metadata.name);
  const probes = [container.livenessProbe, container.readinessProbe].filter(Boolean).map(({ httpGet }) => ({
    path: httpGet.path,
    port: container.ports.find((port) => port.name === httpGet.port).containerPort,
  }));
  return {
    hostNames: [subdomain ? `${name}.${subdomain}` : name, ...services],
    command: [...container.command, ...container.args],
    env,
    files,
    writable: container.volumeMounts.filter(({ readOnly }) => !readOnly).map(({ mountPath }) => mountPath),
    user: spec.securityContext.runAsUser,
    probes,
  };
}

async function startAll(containers) {
  const started = containers.map((container) => container.start());
  onTestFailed(() => {
    for (const [index, { lines }] of started.entries()) console.error(containers[index].command, lines.slice(-8));
  });
  for (const { get, probes } of containers) {
    for (const { port, path } of probes) await until(path, async () => / 200 /.test(await get(port, path)), 250);
  }
  return started;
}

/** Starts the release's pods, NATS last, and returns what `helm test` would log. */
async function installAndTest(values) {
  const objects = await render(values);
  const pods = ofKind(objects, "Deployment", "StatefulSet").flatMap(({ metadata, spec }) =>
    Array.from({ length: spec.replicas }, (_, index) =>
      containerOf(objects, `${metadata.name}-${index}`, spec.template, spec.serviceName),
    ),
  );
  const [testPod] = ofKind(objects, "Pod");
  const [tester, ...running] = await placeContainers([containerOf(objects, "test", testPod), ...pods]);
  const started = await startAll(running);
  const log = await tester.exec(...tester.command);
  expect(started.map(({ child }) => child.exitCode)).toEqual(started.map(() => null));
  await expect(tester.exec("node", "-e", "require('fs').writeFileSync('/x', '')")).rejects.toThrow("EROFS");
  return log;
}

testWithNamespaces("helm", "nats-server")("the chart's all-in-one layout recovers a cut", async () => {
  expect(await installAndTest({ config: { timers } })).toMatch(/cell-0.*recovered[\s\S]*1 passed, 0 failed/);
});

testWithNamespaces("helm", "nats-server")(
  "so does one pod for each role, on three servers with a password",
  async () => {
    const single = { replicas: 1 };
    const values = {
      layout: "per-role",
      roles: { detector: single, aggregator: single, optimizer: single, actuator: single },
      nats: { replicas: 3 },
      secrets: { token: "token", natsUser: "nats-user" },
      config: { timers },
    };
    expect(await installAndTest(values)).toMatch(/cell-0.*recovered[\s\S]*1 passed, 0 failed/);
  },
);

testWithNamespaces("docker-compose", "nats-server")("so does the compose file", async () => {
  const resolved = execFileSync("docker-compose", ["--file", "deploy/compose.yaml", "config", "--format", "json"]);
  const services = Object.entries(JSON.parse(resolved.toString()).services);
  const containers = await placeContainers(
    services.map(([name, { build, command, volumes, healthcheck }]) => ({
      hostNames: [name],
      command: build ? ["ris-backhaul", ...command] : command,
      env: {},
      files: Object.fromEntries(
        volumes
          .filter(({ type }) => type === "bind")
          .map(({ source, target }) => [target, readFileSync(source, "utf8")]),
      ),
      writable: volumes.filter(({ type }) => type === "volume").map(({ target }) => target),
      user: 1000,
      probes: [],
      healthcheck,
    })),
  );
  await startAll(containers);
  const [roles, simulator] = ["roles", "simulator"].map((name) => containers.find((it) => it.hostNames[0] === name));
  for (const { exec, healthcheck } of [roles, simulator]) {
    await until("health", () => exec(...healthcheck.test.slice(1)).then(() => true), 250);
  }
  const scenario = "/app/examples/chaos/one-cut.yaml";
  const log = await roles.exec("ris-backhaul", "chaos", scenario, "--attach", "--bus", "nats://nats:4222");
  expect(log).toContain("1 passed, 0 failed");
});
