import { expect, onTestFinished } from "vitest";
import { diagnose } from "../../src/app/doctor/doctor.ts";
import { NatsBus } from "../../src/bus/nats.ts";
import { storeOn } from "../../src/store/jetstream.ts";
import { scratchFile } from "../support/cli.ts";
import { natsServer, testWithNats } from "../support/programs.ts";
import { testConfig } from "../support/rig.ts";

async function accountWith(limits) {
  const config = `accounts { A { jetstream { ${limits} }, users: [{ user: u, password: p }] } }`;
  const url = (await natsServer("-c", scratchFile("nats.conf", config))).url.replace("//", "//u:p@");
  const bus = await NatsBus.connect({ servers: [url] });
  onTestFinished(() => bus.close());
  return { url, store: storeOn(bus, "default") };
}

for (const limits of ["max_file: 1GB", "max_file: 4MB", "max_file: 1GB, disk_max_stream_bytes: 1MB"]) {
  testWithNats(`an account that demands max_bytes gets both buckets (${limits})`, async () => {
    const { store } = await accountWith(`max_bytes_required: true, ${limits}`);
    for (const bucket of [store.state, store.log]) {
      await expect
        .poll(() => bucket.put("k", Uint8Array.of(7)).then(() => bucket.get("k")))
        .toMatchObject({ key: "k" });
    }
  });
}

testWithNats("doctor finds a JetStream that takes no writes, and leaves nothing in one that does", async () => {
  const busFinding = async ({ url }) => {
    const config = testConfig({ bus: { servers: url }, timers: { repeat_ms: 50 }, grid: { cells: 2, surfaces: 0 } });
    return (await diagnose(config)).find(({ subject }) => subject === "bus");
  };
  const full = await accountWith("max_file: 1KB");
  const roomy = await accountWith("max_file: 1GB");
  expect(await busFinding(full)).toMatchObject({
    level: "problem",
    message: expect.stringContaining("takes no writes"),
  });
  await expect.poll(() => busFinding(roomy)).toMatchObject({ level: "ok" });
  expect(await roomy.store.log.get("doctor")).toBeUndefined();
});
