const GRACE_MS = 1000;

/**
 * For a command that has finished, and has called RIS controllers. gRPC cannot abandon a connection that is still
 * opening, and one to a silent address would keep the process alive for two minutes.
 */
export function exitSoon(): void {
  setTimeout(() => process.stdout.write("", () => process.exit()), GRACE_MS).unref();
}
