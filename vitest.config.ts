import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig(({ mode }) => ({
  test: {
    // The validation runs are at full size, and take too long for every change.
    include: [mode === 'validation' ? 'test/validation/*.check.ts' : 'test/**/*.test.ts'],
    maxWorkers: mode === 'validation' ? 1 : availableParallelism(),
    globalSetup: 'test/support/global-setup.ts',
    // Generous limits that only catch a hang: speed is the benchmarks' business.
    testTimeout: mode === 'validation' ? 3_600_000 : 900_000,
    hookTimeout: 900_000,
  },
}));
