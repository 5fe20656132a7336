import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // Many tests wait for processes and timers, so even two cores take two files at once.
    maxWorkers: Math.max(availableParallelism() - 1, 2),
    // Short enough that what a crashing process prints is still in sight at the end.
    reporters: ['dot'],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    setupFiles: ['test/support/setup.ts'],
  },
});
