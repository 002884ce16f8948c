import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    setupFiles: ["test/support/setup.ts"],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { requireAssertions: true, poll: { timeout: 30_000, interval: 20 } },
    // Real servers and a real browser share a small machine in CI. The report names each test that needed a retry.
    retry: process.env.CI ? 2 : 0,
    maxWorkers: "100%",
    projects: [
      { extends: true, test: { name: "unit", include: ["test/**/*.test.ts"], exclude: ["test/system/**"] } },
      // These start many real processes, and get the machine to themselves.
      { extends: true, test: { name: "system", include: ["test/system/**/*.test.ts"], fileParallelism: false } },
    ],
  },
});
