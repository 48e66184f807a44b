import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['**/*.test.{ts,mjs}'],
    // These only end a hang. Speed is the benchmark's job.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
