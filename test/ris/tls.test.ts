import { expect, onTestFinished } from "vitest";
import { GrpcRisClient } from "../../src/ris/client.ts";
import { Controller } from "../../src/ris/controller.ts";
import { serveSurfaces } from "../../src/ris/server.ts";
import { SimulatedBoard } from "../../src/ris/simulated-board.ts";
import { formatAddress } from "../../src/support/address.ts";
import { systemClock } from "../../src/support/system-clock.ts";
import { certificateAuthority } from "../support/certificates.ts";
import { testWith } from "../support/programs.ts";

const test = testWith("openssl");
const description = { elements: 2, stateCount: 2, states: [], stuck: [], switchMs: 0 };
const day = Uint8Array.of(0, 0);
const beam = Uint8Array.of(0, 1);

async function serve(tls) {
  const board = new SimulatedBoard(description, day, systemClock);
  const surfaces = new Map([["r", new Controller(board, day)]]);
  const server = await serveSurfaces(surfaces, { host: "127.0.0.1", port: 0 }, tls);
  onTestFinished(() => server.close());
  function setAs(clientTls) {
    const client = new GrpcRisClient(clientTls);
    onTestFinished(() => client.close());
    return client.surface(formatAddress(server.address), "r", 20_000).setDayPattern(beam);
  }
  return { board, setAs };
}

test("with a CA, only a client that it has signed gets in", async () => {
  const ours = certificateAuthority();
  const theirs = certificateAuthority();
  const { board, setAs } = await serve(ours.issue("controller"));
  for (const tls of [undefined, { caFile: ours.caFile }, { ...theirs.issue("xapp"), caFile: ours.caFile }]) {
    await expect(setAs(tls)).rejects.toThrow("the RIS controller at");
  }
  expect(board.shown).toEqual(day);
  await setAs(ours.issue("xapp"));
  expect(board.shown).toEqual(beam);
});

test("a client refuses a server of another CA, of another name, or in plain text", async () => {
  const ours = certificateAuthority();
  const theirs = certificateAuthority();
  const servers = [
    [{ ...theirs.issue("controller"), caFile: ours.caFile }, /verify|self.signed/],
    [ours.issue("controller", "DNS:elsewhere.test"), /altnames/],
    [undefined, /wrong version/],
  ];
  for (const [tls, cause] of servers) {
    const { board, setAs } = await serve(tls);
    await expect(setAs(ours.issue("xapp"))).rejects.toThrow(cause);
    expect(board.shown).toEqual(day);
  }
});

test("files that cannot work are named before any connection", async () => {
  const authority = certificateAuthority();
  const a = authority.issue("a");
  const b = authority.issue("b");
  expect(() => new GrpcRisClient({ ...a, keyFile: b.keyFile })).toThrow("is not the key of");
  expect(() => new GrpcRisClient({ ...a, caFile: a.keyFile })).toThrow("is not a certificate");
  expect(() => new GrpcRisClient({ ...a, keyFile: a.certFile })).toThrow("is not a private key");
  expect(() => new GrpcRisClient({ caFile: `${a.caFile}.gone` })).toThrow("cannot read");
  expect(() => new GrpcRisClient({ certFile: a.certFile })).toThrow("come together");
  await expect(serve({ caFile: a.caFile })).rejects.toThrow("needs a certificate and a key");
});
