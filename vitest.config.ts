import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // Generous limits that only catch a hang: speed is the benchmarks' business.
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
});
