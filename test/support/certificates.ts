import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { scratchFolder } from "./cli.ts";

/** A CA made by openssl, which is gone when the test ends. Call it twice for a stranger's certificates. */
export function certificateAuthority() {
  const folder = scratchFolder();
  let made = 0;

  function make(name: string, ...flags: string[]) {
    const stem = join(folder, `${made++}-${name}`);
    const certFile = `${stem}.pem`;
    const keyFile = `${stem}.key`;
    const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2".split(" ");
    const names = ["-subj", `/CN=${name}`, "-out", certFile, "-keyout", keyFile];
    execFileSync("openssl", [...request, ...names, ...flags], { stdio: "pipe" });
    return { certFile, keyFile };
  }

  const ca = make("ca");
  return {
    caFile: ca.certFile,
    /** The `TlsFiles` of one end, server or client. `hosts` are the names that it may serve under. */
    issue(name: string, hosts = "DNS:localhost,IP:127.0.0.1") {
      const extensions = ["-addext", `subjectAltName=${hosts}`, "-addext", "basicConstraints=critical,CA:FALSE"];
      return { caFile: ca.certFile, ...make(name, "-CA", ca.certFile, "-CAkey", ca.keyFile, ...extensions) };
    },
  };
}

export function tlsFlags({ caFile, certFile, keyFile }) {
  return ["--tls-ca", caFile, "--tls-cert", certFile, "--tls-key", keyFile];
}
