import { expect } from "vitest";
import { testWithNats } from "../support/programs.ts";
import { LOG, STATE } from "./servers.js";
import { expectLog, expectToSurvive, planned, recovering } from "./support.ts";

const all = (things, method) => Promise.all(things.map((each) => each[method]()));

testWithNats("kill -9 of the server that everyone uses, and of JetStream's leader, interrupts nothing", async () => {
  const { system, incident } = await recovering();
  const { servers, whole } = system.nats;
  await whole(STATE);
  const first = await expectToSurvive(system, () => servers[0].kill());
  await servers[0].start();
  const streamLeader = await whole(STATE);
  const second = await expectToSurvive(system, () => streamLeader.kill());
  await expectLog(system, [
    [incident.id, "recovered"],
    [first.id, "restored"],
    [second.id, "restored"],
  ]);
});

testWithNats("a server that hangs interrupts nothing", async () => {
  const { system } = await recovering();
  await system.nats.whole(STATE);
  await expectToSurvive(system, async () => system.nats.servers[0].signal("SIGSTOP"));
});

testWithNats("wiped storage heals, under running servers and under stopped ones", async () => {
  const { system, incident } = await recovering();
  const { servers, manage } = system.nats;
  const open = [incident.id, "recovered"];
  await expectLog(system, [open]);
  const first = await expectToSurvive(system, () => manage((streams) => streams.delete(STATE)));
  await expectLog(system, [open, [first.id, "restored"]]);

  const second = await expectToSurvive(system, async () => {
    await all(servers, "kill");
    await all(servers, "wipe");
    await all(servers, "start");
  });
  // The follower logs closed incidents too, and its write of the first may have been waiting when the servers died.
  await expectLog(system, [open, [second.id, "restored"]], first.id);
});

testWithNats("after a full restart, the open incident goes on under its id, and the log is whole", async () => {
  const { system, incident } = await recovering();
  const { servers } = system.nats;
  const before = await expectToSurvive(system, async () => {});
  const log = (stage, ...later) => [[incident.id, stage], ...[before, ...later].map(({ id }) => [id, "restored"])];
  await expectLog(system, log("recovered"));

  // The simulator stays, as the cells and the cut cable would.
  const after = await expectToSurvive(system, async () => {
    await all([...system.replicas("all"), ...servers], "kill");
    await all(servers, "start");
    await Promise.all([system.run("all"), system.run("all")]);
  });
  expect(system.statuses.get("a").incident.id).toBe(incident.id);
  await system.repair("a");
  await expectLog(system, log("restored", after));
});

testWithNats("a cluster that starts with one server late works meanwhile, and then takes its third copy", async () => {
  const system = await planned();
  const { servers, whole } = system.nats;
  await system.start(["all", "all"], servers.slice(0, 2));
  const incident = await system.cut("a");
  const early = await expectToSurvive(system, async () => {});
  const log = [
    [incident.id, "recovered"],
    [early.id, "restored"],
  ];
  await expectLog(system, log);

  await servers[2].start();
  await Promise.all([whole(STATE), whole(LOG)]);
  const late = await expectToSurvive(system, () => servers[0].kill());
  await expectLog(system, [...log, [late.id, "restored"]]);
});
