import { z } from "zod";
import { productVersion } from "../../config/descriptor.ts";
import { every } from "../../support/clock.ts";
import type { Xapp } from "../gateway.ts";
import { CONFIG_PATH } from "./descriptor.ts";
import { readOptionalList, retryingTask } from "./rest.ts";

const RETRY_MS = 1000;
const CHECK_MS = 10_000;
/** The app manager answers only once it has read our config, for which it tries for 20 s. */
const REGISTER_TIMEOUT_MS = 25_000;
const DEREGISTER_TIMEOUT_MS = 1000;

const listedXapp = z.object({ name: z.string() });

/** Stays registered: in a rolling upgrade, the old pod deregisters the name that the new one has just registered. */
export function startRegistration(xapp: Xapp): void {
  const { ric, rmr, rest, httpEndpoint, clock, log, onStop } = xapp;
  if (ric.appManager === undefined) return;
  const base = `${ric.appManager}/ric/v1`;
  const names = { appName: ric.name, appInstanceName: ric.name };
  const request = {
    ...names,
    appVersion: productVersion(),
    httpEndpoint,
    rmrEndpoint: rmr.source,
    configPath: CONFIG_PATH,
  };
  let registered = false;
  let checkAtMs = 0;

  async function keepRegistered(): Promise<void> {
    if (registered && clock.now() < checkAtMs) return;
    if (registered) {
      const listed = await readOptionalList(rest, `${base}/xapps`, listedXapp);
      registered = listed?.some(({ name }) => name === ric.name) ?? true;
    }
    if (!registered) {
      await rest("POST", `${base}/register`, request, REGISTER_TIMEOUT_MS);
      registered = true;
      log.info(request, "registered with the app manager");
    }
    checkAtMs = clock.now() + CHECK_MS;
  }

  every(clock, RETRY_MS, retryingTask(xapp, "registration", keepRegistered), 0);
  // Deregisters even if no registration was confirmed, because a request that got no answer may have succeeded.
  onStop(async () => void (await rest("POST", `${base}/deregister`, names, DEREGISTER_TIMEOUT_MS)));
}
