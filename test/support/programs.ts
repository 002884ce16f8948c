import { onTestFinished, test } from "vitest";
import { findOnPath, startNatsServer } from "../../src/app/nats-server.ts";

/** `test`, for tests that need outside programs. Without one they skip under its name, and in CI they fail. */
export function testWith(...programs: string[]) {
  const missing = programs.filter((program) => findOnPath(program) === undefined).join(" and ");
  return (name: string, body: () => Promise<void>, timeoutMs?: number) => {
    if (missing === "") test(name, body, timeoutMs);
    else if (!process.env.CI) test.skip(`${name} (needs ${missing})`, body);
    else test(name, () => Promise.reject(new Error(`CI must install ${missing}`)));
    if (missing !== "" && !process.env.CI) process.stderr.write(`skipped, for want of ${missing}: ${name}\n`);
  };
}

export const testWithNats = testWith("nats-server");

/** A real server that ends with the test. */
export async function natsServer(...flags: string[]) {
  const server = await startNatsServer(findOnPath("nats-server")!, flags);
  onTestFinished(() => server.stop());
  return server;
}
