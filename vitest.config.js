import { existsSync, readFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';

const RUNTIME = 'dist/runtime/classes.json';

export default defineConfig({
  // As in the build, which has compiled the Java runtime.
  define: { GYOJI_VM_RUNTIME: JSON.stringify(existsSync(RUNTIME) ? readFileSync(RUNTIME, 'utf8') : '{}') },
  test: {
    include: ['test/**/*.test.ts'],
    // These need a browser, and have a script of their own.
    exclude: ['test/browser/**'],
    // The time limit only catches a hang; no test measures speed.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Reading certificates would add half to the start of each command that a test runs.
    env: { NODE_EXTRA_CA_CERTS: '' },
    isolate: false,
    maxWorkers: 2,
  },
});
