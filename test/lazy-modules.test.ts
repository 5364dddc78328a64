import { build } from 'esbuild';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { encloseLazyModules } from '../scripts/lazy-modules.js';
import { folderWith } from './support/run.js';

const SOURCES = {
  'src/log.js': 'export const events = []; export function record(event) { events.push(event); }',
  'src/counter.js': `import { record } from './log.js';
    export let count = start();
    function start() { record('counter'); return 10; }
    export function add() { return ++count; }
    export const page = \`
function add() {}
// src/log.js
\`;`,
  'src/lazy.js': `import { add, count, page } from './counter.js';
    function privateHelper() { return add() + count; }
    export async function* values() { yield privateHelper(); yield page; }`,
  'src/broken.js': `import { record } from './log.js'; record('broken'); throw new Error('no');`,
};
const ENTRY = `import { events, record } from './src/log.js';
  globalThis.finished = (async () => {
    record('start');
    for await (const value of (await import('./src/lazy.js')).values()) record(value);
    record((await import('./src/counter.js')).count);
    for (const _ of [1, 2]) await import('./src/broken.js').catch((error) => record(error.message));
    return events;
  })();`;

it('lazy modules keep their meaning, and their functions leave the top level', async () => {
  const folder = folderWith();
  mkdirSync(join(folder, 'src'));
  for (const [path, text] of Object.entries(SOURCES)) writeFileSync(join(folder, path), text);
  const { outputFiles, metafile } = await build({
    stdin: { contents: ENTRY, resolveDir: folder },
    absWorkingDir: folder,
    ...{ bundle: true, format: 'cjs', write: false, metafile: true, supported: { 'dynamic-import': false } },
  });
  const code = encloseLazyModules(outputFiles[0].text, metafile.inputs);
  const scope = {};
  const visible = new Function(
    'globalThis',
    `${code}; return [typeof record, typeof add, typeof privateHelper]`,
  );
  expect(visible(scope)).toEqual(['function', 'undefined', 'undefined']);
  const page = '\nfunction add() {}\n// src/log.js\n';
  expect(await scope.finished).toEqual(['start', 'counter', 22, page, 11, 'broken', 'no', 'no']);
});
