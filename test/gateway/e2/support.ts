import { expect, vi } from "vitest";
import { topics } from "../../../src/bus/topics.ts";
import { startE2 } from "../../../src/gateway/e2/service.ts";
import { CALLBACK } from "../../../src/gateway/http/guard.ts";
import { addE2Managers } from "../../support/e2.ts";
import { eventually, FREE_RMR_PORTS, standInRic, xappBench } from "../../support/ric.ts";

export const NODES = [{ name: "du-1", cell: "cell-1" }];

/** A RIC and one gateway. Further ones are behind the same address, and the RIC's calls go to the oldest that runs. */
export async function started({ connected = { "du-1": true }, stack = undefined, e2 = {} } = {}) {
  const ric = await standInRic();
  const managers = addE2Managers(ric, connected, stack);
  const address = { http_endpoint: "xapp-http:8080", rmr_endpoint: "xapp-rmr:4560" };
  const bench = xappBench(ric, { ric: { ...managers.keys, ...address }, e2: { nodes: NODES, ...e2 } });
  const loads = bench.listen(topics.load);
  const running = [];
  const outcomes = [];
  managers.manager.callBack = async (outcome) =>
    outcomes.push(running[0].gateway.routes.request(CALLBACK, { method: "POST", body: JSON.stringify(outcome) }));

  async function startPod() {
    const xapp = await bench.start(startE2);
    const series = async (name) => (await xapp.gateway.metrics.getSingleMetric(name).get()).values;
    const handled = async () =>
      (await series("backhaul_rmr_messages_total")).reduce((sum, { value }) => sum + value, 0);
    const said = () => xapp.logs.map(({ msg }) => msg).join("\n");
    const leave = () => running.splice(running.indexOf(pod), 1);
    const pod = {
      ...xapp,
      said,
      state: async () => (await series("backhaul_e2_node_state"))[0].labels.state,
      /** Virtual time stands still while a call is under way, so that a slow machine sees no time-out. */
      async subscribed(times = 1) {
        const posts = () => ric.calls.filter(({ method }) => method === "POST").length;
        const count = () => said().match(/subscribed over/g)?.length ?? 0;
        const before = posts();
        if (count() < times) await bench.until(() => expect(posts() > before || count() >= times).toBe(true), 50);
        await eventually(() => expect(count()).toBe(times));
        await Promise.all(outcomes);
      },
      async indicate(payload, fields = {}) {
        const before = await handled();
        xapp.data.send(12_050, payload, {
          meid: "du-1",
          subscriptionId: [...managers.instances.keys()].at(-1),
          ...fields,
        });
        await vi.waitFor(async () => expect(await handled()).toBe(before + 1), { timeout: 20_000, interval: 1 });
        await bench.clock.advance(1);
      },
      stop: () => leave() && xapp.stop(),
      kill: () => leave() && xapp.kill(),
    };
    running.push(pod);
    return pod;
  }

  /** One period's reports, for a load in kbit/s. */
  async function carry(load) {
    for (const indication of managers.indications("du-1", load)) await running[0].indicate(...indication);
  }
  const keys = { ric: { ...FREE_RMR_PORTS, ...managers.keys, ...address } };
  return { ...bench, ...managers, ricKeys: keys, ...(await startPod()), ric, loads, startPod, carry };
}
