/** PEM files for one end of a TLS connection. `certFile` and `keyFile` come together. */
export interface TlsFiles {
  readonly caFile?: string;
  readonly certFile?: string;
  readonly keyFile?: string;
}
