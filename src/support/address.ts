export interface Address {
  readonly host: string;
  readonly port: number;
}

/** Reads HOST:PORT or [IPv6]:PORT. With the host left out, it is loopback. */
export function parseAddress(text: string): Address | undefined {
  const match = /^(?:(?:\[([\da-f:.]+)\]|([\w.-]+))?:)?(\d{1,5})$/i.exec(text);
  if (match === null || Number(match[3]) > 65_535) return undefined;
  return { host: match[1] ?? match[2] ?? "127.0.0.1", port: Number(match[3]) };
}

export function formatAddress({ host, port }: Address): string {
  return `${host.includes(":") ? `[${host}]` : host}:${port}`;
}

export function isNatsUrl(text: string): boolean {
  return /^(nats|tls):\/\/[^/]/.test(text) && URL.canParse(text);
}

/** A URL that is safe to print. */
export function withoutCredentials(url: string): string {
  return url.replace(/\/\/.*@/, "//");
}

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
}
