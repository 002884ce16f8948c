import CircuitBreaker from "opossum";

/** Stops calls to one RIS while it keeps failing, and lets a trial through now and then. */
export interface Breaker {
  readonly open: boolean;
  run<T>(call: () => Promise<T>): Promise<T>;
  close(): void;
}

const OPTIONS: CircuitBreaker.Options = {
  // gRPC has the deadline.
  timeout: false,
  // By default one failure would open the breaker for 30 s, and a cut cell cannot wait that long.
  volumeThreshold: 3,
  errorThresholdPercentage: 40,
  resetTimeout: 500,
  rollingCountTimeout: 2000,
  rollingCountBuckets: 2,
  rollingPercentilesEnabled: false,
  enableSnapshots: false,
};

export function opossumBreaker(): Breaker {
  const breaker = new CircuitBreaker((call: () => Promise<unknown>) => call(), OPTIONS);
  return {
    get open() {
      return !breaker.closed;
    },
    run: <T>(call: () => Promise<T>) => breaker.fire(call) as Promise<T>,
    close: () => breaker.shutdown(),
  };
}
