import { resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  resolve: { alias: { '#platform': resolve('src/node/platform.ts'), '#engine': resolve('src/engine.ts') } },
  test: {
    include: ['test/**/*.test.ts', 'docs/examples/*.test.ts'],
    globalSetup: 'test/support/scratch.ts',
    // The tests import the built package by its name, as users do, and run under its guard.
    setupFiles: ['test/support/guard.ts'],
    server: { deps: { external: [/\/dist\//] } },
    maxWorkers: 2,
    maxConcurrency: 3,
    // Most of the time goes to real runners in child processes.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
