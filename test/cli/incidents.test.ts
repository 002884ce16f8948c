import { connect } from "nats";
import { expect, onTestFinished } from "vitest";
import { NatsBus } from "../../src/bus/nats.ts";
import { storeOn } from "../../src/store/jetstream.ts";
import { fillWithVersion1, NEWER } from "../store/version-1.ts";
import { cli } from "../support/cli.ts";
import { natsServer, testWithNats } from "../support/programs.ts";

testWithNats("version 1's records are listed as JSON and as a table, and a newer one is named", async () => {
  const { url } = await natsServer();
  const bus = await NatsBus.connect({ servers: [url] });
  onTestFinished(() => bus.close());
  const { log } = await fillWithVersion1(storeOn(bus, "east"));
  await log.put("incident.later", NEWER);
  const incidents = (...flags) => cli(["incidents", "--bus", url, "--cluster", "east", ...flags]);
  const [json, text] = await Promise.all([incidents("--json", "--cell", "cell-0"), incidents()]);

  expect(JSON.parse(json.stdout).incidents).toMatchObject([
    {
      id: "20260301T120000000Z-cell-0",
      cell: "cell-0",
      open: false,
      limit: null,
      stage: "restored",
      detected_at: "2026-03-01T12:00:00.000Z",
      granted_at: "2026-03-01T12:00:00.001Z",
      ris_held_at: "2026-03-01T12:00:00.009Z",
      recovered_at: "2026-03-01T12:00:00.012Z",
      repaired_at: "2026-03-01T12:01:20.000Z",
      restored_at: "2026-03-01T12:01:30.000Z",
      demand_bps: 800e6,
      granted_bps: 600e6,
      survivability: 0.75,
      helpers: [
        { cell: "cell-1", rate_bps: 400e6 },
        { cell: "cell-2", rate_bps: 200e6 },
      ],
      ris: "ris-0",
    },
  ]);
  expect(text.stdout.split("\n").map((line) => line.trim().replace(/ {2,}/g, " | "))).toEqual([
    "detected | cell | stage | recovered in | lasted | demand | granted | delivered | worst | mean | RIS | helpers | id",
    "2026-03-01T12:00:00.000Z | cell-0 | restored | 12 ms | 90.0 s | 800 Mbit/s | 75.0% | unverified | - | - | ris-0 | cell-1,cell-2 | 20260301T120000000Z-cell-0",
    "2026-03-01T13:00:00.000Z | cell-3 | unreachable | - | - | 500 Mbit/s | 0.0% | unverified | - | - | - | - | 20260301T130000000Z-cell-3",
    "",
    "2 incidents, 1 open.",
    "",
  ]);
  expect(text).toMatchObject({ code: 0, stderr: expect.stringMatching(/left out incident.later: a newer release/) });

  const [latest, shown, unknown, vague] = await Promise.all([
    incidents("--json", "--since", "2026-03-01T13:30:00+01:00", "--limit", "5"),
    incidents("show", "20260301T120000000Z-cell-0"),
    incidents("show", "nothing"),
    incidents("--since", "2026-03-01T12:30"),
  ]);
  expect(JSON.parse(latest.stdout).incidents.map(({ cell }) => cell)).toEqual(["cell-3"]);
  expect(shown.stdout).toMatch(
    /^Survivability +not recorded\nLast grant +600 of 800 Mbit.s granted, and delivery is unv/m,
  );
  expect(unknown).toMatchObject({ code: 2, stderr: expect.stringContaining('cluster "east" has no incident nothing') });
  expect(vague).toMatchObject({ code: 2, stderr: expect.stringContaining("a time such as 2030-01-31T22:00:00Z") });
});

testWithNats("with no log yet it says so, and creates nothing", async () => {
  const { url } = await natsServer();
  const { code, stdout, stderr } = await cli(["incidents", "--json", "--bus", url]);
  expect([code, JSON.parse(stdout)]).toEqual([0, { incidents: [] }]);
  expect(stderr).toContain('cluster "default" has no incident log yet');
  const connection = await connect({ servers: url });
  onTestFinished(() => connection.close());
  expect(await (await connection.jetstreamManager()).streams.names().next()).toEqual([]);
});

testWithNats("a bus without JetStream gets one line", async () => {
  const { url } = await natsServer("-js=false");
  expect(await cli(["incidents", "--bus", url])).toEqual({
    code: 1,
    stdout: "",
    stderr: expect.stringMatching(/^ris-backhaul: the bus has no JetStream.*\n$/),
  });
});
