import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

/** As in the bundle, a kernel is imported as base64 text. */
const kernels = {
  name: 'kernels',
  enforce: 'pre',
  resolveId: (id, importer) => (id.endsWith('.wasm') ? resolve(dirname(importer), id) : undefined),
  load: (id) => (id.endsWith('.wasm') ? `export default '${readFileSync(id, 'base64')}'` : undefined),
};

export default defineConfig({
  plugins: [kernels],
  test: { include: ['test/**/*.test.ts'], testTimeout: 120_000, hookTimeout: 120_000, maxWorkers: 2 },
});
