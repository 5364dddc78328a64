import { Worker } from 'node:worker_threads';
import { expect, test, vi } from 'vitest';
import { xmlEvents } from '../../src/lib/formats/ligolw/markup.js';
import { mapInWorkers } from '../../src/lib/io/workers.js';
import { failure, folderWith, output } from '../support/run.js';

vi.mock('node:worker_threads', async (original) => {
  const { EventEmitter } = await import('node:events');
  class Echo extends EventEmitter {
    postMessage = (task) => setTimeout(() => this.emit('message', { result: task }), 5);
    terminate = () => {};
  }
  return {
    ...(await original()),
    Worker: vi.fn(function () {
      return new Echo();
    }),
  };
});

test.each([
  [3, 64, 3],
  [20, 4, 4],
])('%i tasks on %i cores start %i threads', async (count, cores, threads) => {
  vi.mocked(Worker).mockClear();
  const tasks = Array.from({ length: count }, (_, index) => index);
  const results = [];
  for await (const result of mapInWorkers('echo', cores, undefined, tasks)) results.push(result);
  expect(results).toEqual(tasks);
  expect(Worker).toHaveBeenCalledTimes(threads);
});

test.each(['<Table Name="', '<!-- ', '<?x ', '<Comment><![CDATA[', '<Table'])(
  'XML that never closes %s is refused in a small heap',
  async (opening) => {
    const cwd = folderWith({ 'a.xml': `<LIGO_LW>${opening}${'a'.repeat(4e6)}` });
    const env = { GWKIT_MAX_LINE: '3000000', NODE_OPTIONS: '--max-old-space-size=40' };
    expect(await failure('gw-ligolw-cat a.xml', { cwd, env })).toMatch(/a.xml:1: .*(GWKIT_MAX_LINE|tagName)/);
  },
);

test('long attributes and text come whole, however the bytes are cut', async () => {
  const long = 'é𝛘 &amp;\r\n'.repeat(12_000);
  const bytes = Buffer.from(
    `<LIGO_LW a="${long}" b="x"><!--${long}--><Comment a="y">${long}</Comment></LIGO_LW>`,
  );
  const meant = 'é𝛘 &\n'.repeat(12_000);
  for (const size of [1001, 16_385, bytes.length]) {
    async function* chunks() {
      for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
    }
    const events = [];
    for await (const batch of xmlEvents(chunks(), 'a.xml')) events.push(...batch);
    expect(events.slice(0, 2).map(({ attributes }) => attributes)).toEqual([
      { a: meant, b: 'x' },
      { a: 'y' },
    ]);
    expect(events.map(({ text = '' }) => text).join('')).toBe(meant);
    expect(events.at(-1).line).toBe(36_001);
  }
});

test('scratch space is limited, and is freed after the refusal', async () => {
  const cwd = folderWith();
  await output('seq 50000 | gw-ligolw-cat -q -o a.h5; gzip a.h5; mkdir scratch', { cwd });
  const env = { GWKIT_MAX_SCRATCH: '20000', TMPDIR: 'scratch' };
  expect(await failure('gw-ligolw-cat a.h5.gz', { cwd, env })).toContain('GWKIT_MAX_SCRATCH');
  expect(await output('ls -A scratch', { cwd })).toBe('');
});

test('too many trials are refused at once', async () => {
  expect(await failure('gw-grb trials --on-source 0,1 --off-source 0,100000000')).toContain(
    'GWKIT_MAX_TRIALS',
  );
});
