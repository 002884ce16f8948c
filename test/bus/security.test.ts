// Credentials, TLS and permissions, against a real nats-server.

import { nkeys } from "nats";
import { afterEach, expect, onTestFinished, vi } from "vitest";
import { NatsBus } from "../../src/bus/nats.ts";
import { natsPermissions } from "../../src/bus/permissions.ts";
import { storeOn } from "../../src/store/jetstream.ts";
import { certificateAuthority } from "../support/certificates.ts";
import { cli, scratchFile } from "../support/cli.ts";
import { configFile, startCommand } from "../support/processes.ts";
import { natsServer, testWith, testWithNats } from "../support/programs.ts";
import { testConfig } from "../support/rig.ts";

afterEach(() => vi.unstubAllEnvs());

const serverWith = (conf) => natsServer("-c", scratchFile("nats.conf", conf));

async function connect(url, { tls, onNews, ...env } = {}) {
  vi.unstubAllEnvs();
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  const bus = await NatsBus.connect({ servers: [url], tls }, onNews);
  onTestFinished(() => bus.close());
  return bus;
}

const outcome = (...args) =>
  connect(...args).then(
    ({ connected }) => connected,
    ({ message }) => message,
  );
const REFUSED = expect.stringMatching(/Authorization Violation. Check the credentials/);

testWithNats("a password comes from the environment or the URL, and a wrong one is named but not shown", async () => {
  const { url } = await serverWith('authorization { user: me, password: "p@ss/word" }');
  expect(await outcome(url, { NATS_USER: "me", NATS_PASSWORD: "p@ss/word" })).toBe(true);
  expect(await outcome(url.replace("//", "//me:p%40ss%2Fword@"))).toBe(true);
  expect(await outcome(url)).toEqual(REFUSED);
  const wrong = await outcome(url.replace("//", "//me:hunter2@"));
  expect([wrong, wrong.includes("hunter2")]).toEqual([REFUSED, false]);
});

testWithNats("a token, and an NKey", async () => {
  const byToken = await serverWith("authorization { token: sesame }");
  expect(await outcome(byToken.url, { NATS_TOKEN: "sesame" })).toBe(true);
  expect(await outcome(byToken.url, { NATS_TOKEN: "barley" })).toEqual(REFUSED);

  const known = nkeys.createUser();
  const stranger = nkeys.createUser();
  const { url } = await serverWith(`authorization { users: [{ nkey: ${known.getPublicKey()} }] }`);
  const seedFile = (key) => scratchFile("user.nk", `${Buffer.from(key.getSeed())}\n`);
  expect(await outcome(url, { NATS_NKEY: seedFile(known) })).toBe(true);
  expect(await outcome(url, { NATS_NKEY: seedFile(stranger) })).toEqual(REFUSED);
});

/** A JWT as NATS has them: claims about `subject`, signed with the issuer's NKey. */
function jwt(issuer, subject, nats) {
  const part = (value) => Buffer.from(JSON.stringify(value)).toString("base64url");
  const claims = { iat: 1, iss: issuer.getPublicKey(), sub: subject.getPublicKey(), nats: { ...nats, version: 2 } };
  const signed = `${part({ typ: "JWT", alg: "ed25519-nkey" })}.${part(claims)}`;
  return `${signed}.${Buffer.from(issuer.sign(Buffer.from(signed))).toString("base64url")}`;
}

testWithNats("a credentials file", async () => {
  const operator = nkeys.createOperator();
  const account = nkeys.createAccount();
  const user = nkeys.createUser();
  const limits = { subs: -1, data: -1, payload: -1 };
  const accountJwt = jwt(operator, account, { type: "account", limits: { ...limits, conn: -1 } });
  const conf = `operator: "${jwt(operator, operator, { type: "operator" })}"
resolver: MEMORY
resolver_preload: { ${account.getPublicKey()}: "${accountJwt}" }`;
  const { url } = await natsServer("-js=false", "-c", scratchFile("nats.conf", conf));
  const block = (title, text) => `-----BEGIN ${title}-----\n${text}\n------END ${title}------\n\n`;
  const credsFrom = (issuer) =>
    scratchFile(
      "user.creds",
      block("NATS USER JWT", jwt(issuer, user, { type: "user", ...limits })) +
        block("USER NKEY SEED", Buffer.from(user.getSeed())),
    );
  expect(await outcome(url, { NATS_CREDS: credsFrom(account) })).toBe(true);
  expect(await outcome(url, { NATS_CREDS: credsFrom(nkeys.createAccount()) })).toEqual(REFUSED);
  expect(await outcome(url, { NATS_CREDS: "the secret itself" })).toBe(
    "cannot read the file that NATS_CREDS names (ENOENT). Check the path.",
  );
});

testWith("nats-server", "openssl")(
  "mutual TLS lets in only the right certificates, and never falls back to plain text",
  async () => {
    const ours = certificateAuthority();
    const theirs = certificateAuthority();
    const serverFor = ({ certFile, keyFile, caFile }) =>
      serverWith(
        `tls { cert_file: "${certFile}", key_file: "${keyFile}", ca_file: "${caFile}", verify: true, timeout: 30 }`,
      );
    const { url } = await serverFor(ours.issue("server", "IP:127.0.0.1"));
    const tls = ours.issue("client");
    const complaint = expect.stringMatching(/Check bus.tls/);

    expect(await outcome(url, { tls })).toBe(true);
    expect(await outcome(url, { tls: { ...tls, caFile: theirs.caFile } })).toEqual(complaint);
    expect(await outcome(url, { tls: { ...theirs.issue("client"), caFile: ours.caFile } })).toEqual(complaint);
    expect(await outcome(url, { tls: { caFile: ours.caFile } })).toEqual(complaint);
    expect(await outcome(url)).toEqual(complaint);
    expect(await outcome((await serverFor(ours.issue("server", "DNS:other.example"))).url, { tls })).toEqual(complaint);
    expect(await outcome((await natsServer()).url, { tls })).toContain("it does not offer TLS");
  },
);

const cells = [
  { id: "a", neighbours: ["b"] },
  { id: "b", neighbours: [] },
  { id: "c-1", neighbours: [] },
];
const passwords = 'roles_password: "secret-roles"\npassword_a: "pa"\npassword_b: "pb"\npassword_c-1: "pc"\n';

testWithNats("a cell can speak only for itself, and relay for those that have it as a neighbour", async () => {
  const { url } = await serverWith(passwords + natsPermissions(testConfig({ cells })));
  const roles = await connect(url, { NATS_USER: "backhaul.roles", NATS_PASSWORD: "secret-roles" });
  const helper = await connect(url, { NATS_USER: "b", NATS_PASSWORD: "pb" });
  async function carried(from, to, subjects) {
    const heard = [];
    for (const subject of subjects)
      to.subscribe(`backhaul.v1.default.${subject}`, () => heard.push(subject), { lane: "urgent" });
    await to.flush();
    for (const subject of subjects) from.publish(`backhaul.v1.default.${subject}`, new Uint8Array(), "urgent");
    // The last subject is always allowed, and one lane keeps its order.
    await expect.poll(() => heard.at(-1)).toBe(subjects.at(-1));
    return heard;
  }
  const forbidden = ["heartbeat.a", "beacon.a", "heard.c-1", "load.c-1", "alarm.a", "plan.a", "pattern.r", "leader.x"];
  const allowed = ["heartbeat.b", "beacon.b", "load.b", "heard.a", "csi.a", "cell-state.a"];
  expect(await carried(helper, roles, [...forbidden, ...allowed])).toEqual(allowed);
  expect(await carried(roles, helper, ["plan.c-1", "csi.a", "beacon.a", "plan.a", "plan.b"])).toEqual([
    "beacon.a",
    "plan.a",
    "plan.b",
  ]);
});

testWithNats(
  "the roles elect a leader under those permissions, and their password reaches no log or page",
  async () => {
    const { stdout } = await cli(["permissions", "--config", configFile({ cells })]);
    const { url } = await serverWith(passwords + stdout);
    const config = configFile({ cells, bus: { servers: url.replace("//", "//backhaul.roles:secret-roles@") } });
    const { metric, lines, url: http } = await startCommand(["run", "--config", config, "--log-level", "debug"]);
    await expect.poll(() => metric("backhaul_leader")).toBe(1);
    expect((await cli(["incidents", "--config", config, "--json"])).code).toBe(0);
    expect(lines.join() + (await (await fetch(`${http}/metrics`)).text())).not.toMatch(/secret-roles|denies/i);
  },
);

testWithNats("the roles' user may do all that the store needs, in its own cluster alone", async () => {
  const { url } = await serverWith(passwords + natsPermissions(testConfig({ cells })));
  const news = [];
  const bus = await connect(url, {
    NATS_USER: "backhaul.roles",
    NATS_PASSWORD: "secret-roles",
    onNews: (each) => news.push(each),
  });
  for (const bucket of Object.values(storeOn(bus, "default"))) {
    await bucket.swap("k.1", Uint8Array.of(1), 0);
    await bucket.put("k.2", Uint8Array.of(2));
    await bucket.delete("k.1");
    expect((await bucket.list("k")).map(({ key }) => key)).toEqual(["k.2"]);
  }
  expect(news).toEqual([]);
  await expect(storeOn(bus, "other").state.get("lease")).rejects.toThrow("not available");
  expect(news[0]).toMatch(/denies this user a publish on .*backhaul-other-state/);
});
