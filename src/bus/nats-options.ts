// Credentials and TLS for a NATS connection. Secrets come from the environment, and so stay out of the config.
import { readFileSync } from "node:fs";
import { checkServerIdentity, type PeerCertificate } from "node:tls";
import { type ConnectionOptions, credsAuthenticator, type NatsError, nkeyAuthenticator } from "nats";
import type { Config } from "../config/config.ts";
import { readAuthority, readIdentity } from "../files/pem.ts";
import { InputError, messageOf } from "../support/errors.ts";

type BusSettings = Config["bus"];

function secretFile(variable: string, path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    // Not the value: somebody may have put the secret itself where its path belongs.
    throw new InputError(
      `cannot read the file that ${variable} names (${(error as NodeJS.ErrnoException).code}). Check the path.`,
    );
  }
}

function decoded(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

/** The variables are those of the `nats` command-line tool. Credentials in the first URL win over them. */
function credentials(server: URL, env: NodeJS.ProcessEnv): ConnectionOptions {
  const user = decoded(server.username);
  const pass = decoded(server.password);
  if (user) return pass ? { user, pass } : { token: user };
  if (env.NATS_CREDS) return { authenticator: credsAuthenticator(secretFile("NATS_CREDS", env.NATS_CREDS)) };
  if (env.NATS_NKEY) {
    return { authenticator: nkeyAuthenticator(Buffer.from(secretFile("NATS_NKEY", env.NATS_NKEY).toString().trim())) };
  }
  if (env.NATS_USER) return { user: env.NATS_USER, pass: env.NATS_PASSWORD };
  return env.NATS_TOKEN ? { token: env.NATS_TOKEN } : {};
}

function encryption({ tls }: BusSettings, servers: readonly URL[]): ConnectionOptions {
  // The client would hold a server that it reaches by IP address to the name "localhost".
  const checkIdentity = (_: string, certificate: PeerCertificate): Error | undefined => {
    const faults = servers.map(({ hostname }) => checkServerIdentity(hostname.replace(/^\[|\]$/g, ""), certificate));
    return faults.includes(undefined) ? undefined : faults[0];
  };
  if (tls === undefined && servers.every(({ protocol }) => protocol !== "tls:")) return {};
  const ca = readAuthority(tls ?? {});
  const identity = readIdentity(tls ?? {});
  const pems = { ca: ca?.toString(), cert: identity?.cert.toString(), key: identity?.key.toString() };
  return { tls: { ...pems, checkServerIdentity: checkIdentity } as ConnectionOptions["tls"] };
}

export function accessOptions(settings: BusSettings): ConnectionOptions {
  const servers = settings.servers.map((server) => new URL(server));
  return {
    servers: servers.map(({ host }) => host),
    ...credentials(servers[0]!, process.env),
    ...encryption(settings, servers),
  };
}

/** Why a connection failed, and what to do about it. */
export function explainRefusal(error: unknown): string {
  const { code = "" } = error as NatsError;
  const cause = messageOf(error).replace(/^'|'$/g, "").split("\n")[0];
  if (/^(AUTH|BAD_(AUTH|CREDS))/.test(code))
    return `${cause}. Check the credentials in NATS_USER and NATS_PASSWORD, or NATS_CREDS`;
  if (code === "SERVER_OPT_NA") return "it does not offer TLS. Turn that on, or remove bus.tls";
  // Under TLS 1.3 a server turns a certificate down after the handshake, and the client misses it.
  if (code === "TIMEOUT")
    return "it does not answer. Check bus.tls, in case it wants another certificate, and the network";
  if (/TLS|SSL|CERT|SIGNATURE/.test(code)) return `${cause}. Check bus.tls against the server's certificates`;
  return `${cause}. Start nats-server there, or name another server`;
}
