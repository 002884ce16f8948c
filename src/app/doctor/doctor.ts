import type { NatsBus } from "../../bus/nats.ts";
import type { Config } from "../../config/config.ts";
import { storeOn } from "../../store/jetstream.ts";
import { withoutCredentials } from "../../support/address.ts";
import { UnavailableError } from "../../support/errors.ts";
import { createLog } from "../log.ts";
import { connectBus, realHost } from "../process.ts";
import { examineCluster } from "./cluster.ts";
import { examineConfig } from "./config.ts";
import { examineControllers } from "./controllers.ts";
import { type Finding, ok, problem, warning } from "./finding.ts";

function examineBus(bus: NatsBus, config: Config): Finding {
  const where = config.bus.servers.map(withoutCredentials).join(", ");
  if (storeOn(bus, config.cluster) !== undefined) return ok("bus", `${where}, with JetStream`);
  return warning("bus", `${where} has no JetStream, so incidents are not kept`, "Start nats-server with -js.");
}

async function examineLive(config: Config): Promise<Finding[]> {
  const log = createLog("silent");
  try {
    const bus = await connectBus(config, log);
    const host = realHost(config, bus, log);
    return [examineBus(bus, config), ...(await examineCluster(host.context).finally(() => host.stop()))];
  } catch (error) {
    if (!(error instanceof UnavailableError)) throw error;
    // Its last sentence is the advice.
    const split = error.message.lastIndexOf(". ");
    return [problem("bus", error.message.slice(0, split), error.message.slice(split + 2))];
  }
}

/** Looks at everything that a recovery depends on, and changes nothing. */
export async function diagnose(config: Config): Promise<Finding[]> {
  const controllers = await examineControllers(config);
  return [...examineConfig(config), ...(await examineLive(config)), ...controllers];
}
