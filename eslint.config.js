import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';
import { SCIENCE, importGraphRule } from './scripts/import-rules.js';

const SYSTEM = ['node:fs', 'node:fs/*', 'node:net', 'node:child_process', 'node:worker_threads', 'execa'];

const MESSAGE_TESTS = [
  'CallExpression[callee.object.property.name="message"][callee.property.name=/^(includes|startsWith|endsWith|match)$/]',
  'CallExpression[callee.property.name=/^(test|exec)$/] > MemberExpression.arguments[property.name="message"]',
  'CallExpression[callee.property.name=/^(test|exec)$/] > CallExpression.arguments[callee.name="messageOf"]',
].map((selector) => ({ selector, message: 'Do not branch on the text of a message; use a typed error.' }));

const FORMAT_TESTS = [
  'MemberExpression[object.name="input"][property.name="format"]',
  'ForOfStatement[right.callee.property.name=/^(inputs|sideInputs)$/] > .left Property[key.name="format"]',
].map((selector) => ({ selector, message: 'Only formats/ tests the format of an input; ask for a kind.' }));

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
  {
    files: ['src/**/*.ts'],
    plugins: { gwkit: { rules: { imports: importGraphRule } } },
    rules: { 'gwkit/imports': 'error', 'no-restricted-syntax': ['error', ...MESSAGE_TESTS, ...FORMAT_TESTS] },
  },
  { files: ['src/lib/formats/**'], rules: { 'no-restricted-syntax': ['error', ...MESSAGE_TESTS] } },
  {
    files: ['src/commands/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            { regex: '/formats/', importNames: ['openInput'], message: 'Use job.sideInputs.' },
            { regex: '/formats/', importNames: ['containerOf'], message: 'Ask for a kind, with readAs.' },
          ],
        },
      ],
    },
  },
  {
    files: [...SCIENCE, 'numeric'].map((folder) => `src/lib/${folder}/**`),
    rules: { 'no-restricted-imports': ['error', { patterns: [{ group: SYSTEM, message: 'No I/O here.' }] }] },
  },
);
