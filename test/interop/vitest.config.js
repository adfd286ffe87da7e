import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/interop/*.test.js'],
    globalSetup: ['test/interop/install.js'],
    setupFiles: ['test/support/setup.js'],
    testTimeout: 300_000,
    hookTimeout: 300_000,
    maxWorkers: 2,
  },
});
