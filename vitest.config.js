import { readFileSync, readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, resolve } from 'node:path';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

/** As in the bundle, a kernel is imported as base64 text. */
const kernels = {
  name: 'kernels',
  enforce: 'pre',
  resolveId: (id, importer) => (id.endsWith('.wasm') ? resolve(dirname(importer), id) : undefined),
  load: (id) => (id.endsWith('.wasm') ? `export default '${readFileSync(id, 'base64')}'` : undefined),
};

// No test needs the machine's own proxies and certificates, and Node reads extra certificates at every start.
for (const name of Object.keys(process.env)) {
  if (/_proxy$|^SSL_CERT_|_CA_(BUNDLE|CERTS)$/i.test(name)) delete process.env[name];
}

const files = readdirSync(new URL('test', import.meta.url), { recursive: true })
  .filter((path) => path.endsWith('.test.ts'))
  .map((path) => `test/${path}`);

/** A file that imports the source or uses mocks gets a process of its own. The others share, which saves starting one. */
const needsIsolation = (path) => /\/src\/|\bvi\./.test(readFileSync(new URL(path, import.meta.url), 'utf8'));

/** The longest files start first, so that none is left running alone at the end. */
class LongestFirst extends BaseSequencer {
  async sort(specifications) {
    const isLong = ({ moduleId }) => /\/(example|manual|compat)\.test\.ts$/.test(moduleId);
    return (await super.sort(specifications)).sort((a, b) => isLong(b) - isLong(a));
  }
}

const project = (name, isolate) => ({
  extends: true,
  test: { name, isolate, include: files.filter((path) => needsIsolation(path) === isolate) },
});

export default defineConfig({
  plugins: [kernels],
  test: {
    projects: [project('commands', false), project('source', true)],
    tags: [{ name: 'long', description: 'Run by make test-long, and left out of make test.' }],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // The extra worker keeps the cores busy while a test waits.
    maxWorkers: Math.min(availableParallelism() + 1, 8),
    sequence: { sequencer: LongestFirst },
    coverage: {
      include: ['src/**/*.{ts,tsx}'],
      exclude: ['**/*.as.ts', '**/*.d.ts', 'src/vendor/**'],
      reporter: ['text-summary', 'html'],
      reportsDirectory: 'build/coverage',
      reportOnFailure: true,
    },
  },
});
