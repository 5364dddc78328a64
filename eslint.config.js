import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

const science = ['time', 'segments', 'tables', 'signal', 'bank', 'inference', 'sky', 'population'];
const system = ['node:fs', 'node:fs/*', 'node:net', 'node:child_process', 'node:worker_threads', 'execa'];

/** Imports point one way: commands -> cli -> formats -> io and science -> numeric. */
function layer(folders, forbiddenFolders, forbiddenModules = []) {
  const upward = `(^|/)\\.\\./(${[...forbiddenFolders, 'commands'].join('|')})/`;
  const message = 'Imports point one way; see docs/architecture.md.';
  const patterns = [{ regex: upward, message }];
  if (forbiddenModules.length > 0) patterns.push({ group: forbiddenModules, message: 'No I/O here.' });
  const selector = `ImportExpression[source.value=/${upward.replaceAll('/', '\\u002F')}/]`;
  return {
    files: folders.map((folder) => `src/lib/${folder}/**`),
    rules: {
      'no-restricted-imports': ['error', { patterns }],
      'no-restricted-syntax': ['error', { selector, message }],
    },
  };
}

export default defineConfig(
  // Kernels are AssemblyScript, which its own compiler checks.
  { ignores: ['dist', 'build', '.venv', '**/*.as.ts'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: {
      globals: Object.fromEntries(
        ['process', 'Buffer', 'console', 'URL', 'performance', 'setTimeout', 'WebAssembly'].map((name) => [
          name,
          'readonly',
        ]),
      ),
    },
  },
  {
    files: ['src/**/*.{ts,tsx}'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      eqeqeq: 'error',
    },
  },
  layer(['cli'], []),
  layer(['formats', 'plot', 'servers', 'dag'], ['cli']),
  layer(['io'], ['cli', 'formats', ...science, 'numeric']),
  layer(science, ['cli', 'formats', 'io', 'plot', 'servers', 'dag'], system),
  layer(['numeric'], ['cli', 'formats', 'io', 'plot', 'servers', 'dag', ...science], system),
);
