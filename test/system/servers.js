import { rmSync } from "node:fs";
import { join } from "node:path";
import { connect } from "nats";
import { launch, sparePorts, until } from "./processes.js";

export const STATE = "KV_backhaul-default-state";
export const LOG = "KV_backhaul-default-log";

/** A JetStream cluster of nats-server on loopback, not yet started. Each server keeps its ports and its storage. */
export async function natsCluster(folder, size) {
  const ports = await sparePorts(2 * size);
  const address = (index) => `nats://127.0.0.1:${ports[index]}`;
  const routes = Array.from({ length: size }, (_, index) => address(size + index));
  const servers = routes.map((route, index) => {
    const name = `n${index}`;
    const storage = join(folder, `n${index}`);
    const clustering = size > 1 ? ["--cluster_name", "test", "--cluster", route, "--routes", routes.join(",")] : [];
    let running;
    return {
      name,
      url: address(index),
      async start() {
        const flags = ["-a", "127.0.0.1", "-p", ports[index], "-n", name, "-js", "-sd", storage, ...clustering];
        running = launch("nats-server", flags);
        await until(`${name} to start`, () => running.lines.some((line) => line.endsWith("Server is ready")));
      },
      kill: () => running?.kill(),
      signal: (signal) => running.signal(signal),
      wipe: () => rmSync(storage, { recursive: true, force: true }),
    };
  });

  async function manage(task) {
    const connection = await connect({ servers: servers.map(({ url }) => url), timeout: 1000, reconnect: false });
    try {
      return await task((await connection.jetstreamManager({ timeout: 1000, checkAPI: false })).streams);
    } finally {
      await connection.close();
    }
  }

  /** Waits until every server holds a current copy of the stream, and returns the one that leads it. */
  function whole(stream) {
    return until(`a copy of ${stream} on every server`, async () => {
      const { leader, replicas = [] } = (await manage((streams) => streams.info(stream))).cluster;
      const current = replicas.filter((replica) => replica.current && !replica.offline);
      return current.length === size - 1 && servers.find(({ name }) => name === leader);
    });
  }
  return { servers, manage, whole };
}
