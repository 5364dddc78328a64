import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ROOT, failure, folderWith, output } from './support/run.js';

test('V8 accepts the cached code of every command', () => {
  const caches = readdirSync('dist').filter((file) => file.endsWith('.cache'));
  for (const name of readdirSync('bin').filter((file) => file.startsWith('gw-')))
    expect(caches).toContain(`${name}.cache`);
  // A process each, since V8 would reuse a script that it has already compiled.
  const script = `
    const cache = process.argv[1];
    console.log(require('./dist/launch.cjs').compile(cache.split('.')[0], 'dist/' + cache).cachedDataRejected)`;
  for (const cache of caches)
    expect(execFileSync(process.execPath, ['-e', script, cache]).toString(), cache).toBe('false\n');
});

test('an older Node gets one line', async () => {
  const cwd = folderWith({
    'old.cjs': `Object.defineProperty(process.versions, 'node', { value: '18.20.8' })`,
  });
  expect(await failure('gw-tconvert 0', { cwd, env: { NODE_OPTIONS: '-r ./old.cjs' } })).toMatch(
    /^gw-tconvert: needs Node 20 or later/,
  );
});

describe.runIf(process.platform === 'linux')('under a cap of 8 GB on addresses', () => {
  const capped = (line) => `ulimit -v 8388608; ${line}`;

  test('the bytes are the same, with pipes, other descriptors and memories that grow', async () => {
    const noise = `gw-simulate noise --psd <(printf '1 1\\n4096 1\\n') --start 0 --duration 64 --sample-rate 4096`;
    const line = `${noise} --to hdf5 | gw-whiten -q --emit psd --method median --fft-length 32 | cksum`;
    expect(await output(capped(line))).toBe(await output(line));
  });

  test('a failure keeps its line and its exit code', async () => {
    expect(await failure(capped('gw-tconvert --nonsense'), { code: 2 })).toContain('--nonsense');
  });

  test.each(['SIGTERM', 'SIGKILL'])('%s ends the work, which cleans up', async (signal) => {
    const cwd = folderWith();
    const feed = `exec 2>&-; echo '{"a":1}'; echo '{"a":1,"b":2}'; exec sleep 20`;
    const line = capped(`exec ${ROOT}bin/gw-ligolw-cat -o a.ndjson < <(${feed})`);
    const job = spawn('bash', ['-c', line], { cwd, detached: true });
    onTestFinished(() => void process.kill(-job.pid, 'SIGKILL'));
    while (readdirSync(cwd).length === 0) await setTimeout(20);
    job.kill(signal);
    expect(await once(job, 'close')).toEqual([null, signal]);
    expect(readdirSync(cwd)).toEqual([]);
  });
});
