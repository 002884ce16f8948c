import type { NatsBus } from "../../bus/nats.ts";
import type { Config } from "../../config/config.ts";
import { storeOn } from "../../store/jetstream.ts";
import type { Bucket } from "../../store/store.ts";
import { withoutCredentials } from "../../support/address.ts";
import { messageOf, UnavailableError } from "../../support/errors.ts";
import { createLog } from "../log.ts";
import { connectBus, realHost } from "../process.ts";
import { examineCluster } from "./cluster.ts";
import { examineConfig } from "./config.ts";
import { examineControllers } from "./controllers.ts";
import { causeAndAdvice, type Finding, ok, problem, warning } from "./finding.ts";

/** More than a block of the disk, so that a full one cannot take it in a block that is partly used. */
const TRIAL_BYTES = 16 * 1024;
/** One timeout may be no more than a busy server, or the bucket's creation. */
const WRITE_ATTEMPTS = 3;

/** Why the bucket takes no write, if it takes none. */
async function writeFault(bucket: Bucket, attempts: number = WRITE_ATTEMPTS): Promise<string | undefined> {
  try {
    await bucket.put("doctor", new Uint8Array(TRIAL_BYTES));
  } catch (error) {
    return attempts > 1 ? writeFault(bucket, attempts - 1) : messageOf(error).replace(/\.$/, "");
  }
  // Another doctor may have deleted it first. Nothing reads the key, so one that stays does no harm.
  await bucket.delete("doctor").catch(() => {});
  return undefined;
}

async function examineBus(bus: NatsBus, config: Config): Promise<Finding> {
  const where = config.bus.servers.map(withoutCredentials).join(", ");
  const store = storeOn(bus, config.cluster);
  if (store === undefined) {
    return warning("bus", `${where} has no JetStream, so incidents are not kept`, "Start nats-server with -js.");
  }
  const fault = (await writeFault(store.state)) ?? (await writeFault(store.log));
  if (fault === undefined) return ok("bus", `${where}, with JetStream`);
  const fix = "Check the servers' disks, the account's limits, and that most of the servers are up.";
  return problem("bus", `${where} takes no writes: ${fault}`, fix);
}

async function examineLive(config: Config): Promise<Finding[]> {
  const log = createLog("silent");
  try {
    const bus = await connectBus(config, log);
    const host = realHost(config, bus, log);
    const examined = Promise.all([examineBus(bus, config), examineCluster(host.context)]);
    return (await examined.finally(() => host.stop())).flat();
  } catch (error) {
    if (!(error instanceof UnavailableError)) throw error;
    const { cause, advice = "Check bus.servers." } = causeAndAdvice(error.message);
    return [problem("bus", cause, advice)];
  }
}

/** Looks at everything that a recovery depends on. It changes nothing, apart from a trial write to each bucket. */
export async function diagnose(config: Config): Promise<Finding[]> {
  const controllers = await examineControllers(config);
  return [...examineConfig(config), ...(await examineLive(config)), ...controllers];
}
