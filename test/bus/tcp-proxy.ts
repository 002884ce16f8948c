import { once } from "node:events";
import { connect, createServer } from "node:net";
import { onTestFinished } from "vitest";

/**
 * Passes loopback connections on to a port. One whose client sends what `stalls` matches passes nothing from then on,
 * and stays open. `rewrite` changes what the server sends.
 */
export async function tcpProxy(port: number | string, { stalls = (_) => false, rewrite = (text) => text } = {}) {
  const pairs = new Set();
  const server = createServer((near) => {
    const far = connect(Number(port), "127.0.0.1");
    const pair = { near, far, stalled: false };
    pairs.add(pair);
    near.on("data", (data) => {
      pair.stalled ||= stalls(data.toString("latin1"));
      if (!pair.stalled) far.write(data);
    });
    far.on("data", (data) => pair.stalled || near.write(rewrite(data.toString("latin1")), "latin1"));
    near.on("error", () => {}).on("close", () => far.destroy());
    far.on("error", () => {}).on("close", () => near.destroy());
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const dropAll = () => {
    for (const { near } of pairs) near.destroy();
  };
  onTestFinished(() => {
    server.close();
    dropAll();
  });
  return {
    port: server.address().port,
    dropAll,
    /** As when packets have been lost for so long that TCP will not try again soon. New connections work. */
    stallAll() {
      for (const pair of pairs) pair.stalled = true;
    },
  };
}
