// @module-tag long
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { lstatSync, readFileSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { Failure } from '../../../src/lib/errors.js';
import { readItems } from '../../../src/lib/formats/registry.js';
import { updateTarget, writeTarget } from '../../../src/lib/io/target.js';
import { inputOf } from '../../support/input.js';
import { ROOT, failure, folderWith, output, sh } from '../../support/run.js';

const ROW = '{"a":1}\n';
const read = (folder, name) => readFileSync(join(folder, name), 'utf8');

/** A job that has begun to write `out.ndjson` and is waiting for more input. */
async function jobUnderWay(cwd, env = {}) {
  const before = readdirSync(cwd).length;
  const job = spawn(join(ROOT, 'bin/gw-ligolw-cat'), ['-o', 'out.ndjson'], {
    cwd,
    env: { ...process.env, ...env },
  });
  job.stdin.write(ROW.repeat(4));
  while (readdirSync(cwd).length === before) await setTimeout(10);
  return job;
}

test.each(['SIGTERM', 'SIGINT', 'SIGHUP'])('%s leaves the old file and nothing else', async (signal) => {
  const cwd = folderWith({ 'out.ndjson': 'old' });
  const job = await jobUnderWay(cwd);
  const draft = readdirSync(cwd).find((name) => name !== 'out.ndjson');
  expect(statSync(join(cwd, draft)).mode & 0o777).toBe(0o700);
  job.kill(signal);
  expect(await once(job, 'exit')).toEqual([null, signal]);
  expect(readdirSync(cwd)).toEqual(['out.ndjson']);
  expect(read(cwd, 'out.ndjson')).toBe('old');
});

test('under HTCondor, SIGTSTP is an eviction', async () => {
  const cwd = folderWith();
  const job = await jobUnderWay(cwd, { _CONDOR_SCRATCH_DIR: cwd });
  job.kill('SIGTSTP');
  expect(await once(job, 'exit')).toEqual([1, null]);
  expect(readdirSync(cwd)).toEqual([]);
});

test('SIGKILL leaves the old file', async () => {
  const cwd = folderWith({ 'out.ndjson': 'old' });
  const job = await jobUnderWay(cwd);
  job.kill('SIGKILL');
  await once(job, 'exit');
  expect(read(cwd, 'out.ndjson')).toBe('old');
});

test('of two jobs with one target, the last to finish leaves its whole output', async () => {
  const cwd = folderWith();
  const slow = await jobUnderWay(cwd);
  await output('gw-ligolw-cat -o out.ndjson', { cwd, input: '{"b":2}\n' });
  expect(read(cwd, 'out.ndjson')).toBe('{"b":2}\n');
  slow.stdin.end(ROW);
  await once(slow, 'exit');
  expect(read(cwd, 'out.ndjson')).toBe(ROW.repeat(5));
});

test('an addition fails rather than undo one that was made meanwhile', async () => {
  const cwd = folderWith({ log: 'first\n' });
  const path = join(cwd, 'log');
  const late = updateTarget(path, async () => {
    const old = read(cwd, 'log');
    await writeTarget(path, [old, 'other\n']);
    return [old, 'mine\n'];
  });
  await expect(late).rejects.toThrow(/another job changed it/);
  expect(read(cwd, 'log')).toBe('first\nother\n');
  expect(readdirSync(cwd)).toEqual(['log']);
});

test.each(['ndjson', 'xml.gz', 'h5', 'sqlite'])(
  'a file size limit, like a full disk, leaves the old %s',
  async (suffix) => {
    const cwd = folderWith({ [`out.${suffix}`]: 'old' });
    const input = Array.from({ length: 20000 }, (_, row) => `{"_table":"t","x":${Math.sin(row)}}\n`).join('');
    const line = `trap '' XFSZ; ulimit -f 32; gw-ligolw-cat -o out.${suffix}`;
    expect(await failure(line, { cwd, input, env: { TMPDIR: cwd } })).toMatch(/larger than|disk/);
    expect(readdirSync(cwd)).toEqual([`out.${suffix}`]);
    expect(read(cwd, `out.${suffix}`)).toBe('old');
  },
);

test.each([
  [
    'the last piece of the output',
    'seq 30000 > in; ulimit -f 64; gw-ligolw-cat in -o out.csv',
    /out.csv: the file is larger/,
  ],
  [
    'a spool',
    'seq 1500000 > in; ulimit -f 512; gw-ligolw-cat in in -o out.csv',
    /scratch file .*: the file is larger/,
  ],
])('a write that fails on another thread, of %s, fails the job', async (_, line, message) => {
  const cwd = folderWith({ 'out.csv': 'old' });
  expect(await failure(`trap '' XFSZ; ${line}`, { cwd, env: { TMPDIR: cwd } })).toMatch(message);
  expect(readdirSync(cwd)).toEqual(['in', 'out.csv']);
  expect(read(cwd, 'out.csv')).toBe('old');
});

test('a full stdout is an error', async () => {
  expect(await failure('gw-ligolw-cat > /dev/full', { input: ROW })).toMatch(/stdout: the disk is full/);
});

test('-o takes devices, FIFOs, links and its own input', async () => {
  const cwd = folderWith({ 'a.csv': 'a\n1\n' });
  expect(await output('gw-ligolw-cat a.csv -o /dev/null', { cwd })).toBe('');
  expect(await output('gw-ligolw-cat <(cat a.csv) -o /dev/stdout', { cwd })).toBe(ROW);
  const fifos = 'mkfifo in out; cat a.csv > in & gw-ligolw-cat in -o out & cat out; wait';
  expect(await output(fifos, { cwd })).toBe(ROW);
  await output('ln -s real link; gw-ligolw-cat a.csv -o link', { cwd });
  expect(lstatSync(join(cwd, 'link')).isSymbolicLink()).toBe(true);
  expect(read(cwd, 'real')).toBe(ROW);
  await output('chmod 640 a.csv; gw-ligolw-cat a.csv --to ndjson -o a.csv', { cwd });
  expect(read(cwd, 'a.csv')).toBe(ROW);
  expect(statSync(join(cwd, 'a.csv')).mode & 0o777).toBe(0o640);
});

test('a closed pipe ends a command quietly', async () => {
  const line = `yes '{"a":1}' | gw-ligolw-cat | head -1; echo \${PIPESTATUS[1]}`;
  expect(await sh(line)).toMatchObject({ stdout: `${ROW}0\n`, stderr: '' });
});

test('a reader that does not read holds the writer back', async () => {
  const job = spawn(join(ROOT, 'bin/gw-ligolw-cat'));
  const piece = ROW.repeat(1 << 13);
  let accepted = 0;
  job.stdin.on('error', () => {});
  await new Promise((resume) => {
    job.stdin.write(piece);
    job.stdout.once('readable', resume);
  });
  // 64 MB would go through in well under a second each if nothing pushed back.
  while (
    accepted < 1000 &&
    (await Promise.race([new Promise((done) => job.stdin.write(piece, () => done(true))), setTimeout(1000)]))
  )
    accepted++;
  job.kill('SIGKILL');
  expect(accepted).toBeLessThan(100);
});

test.each([
  ['a missing file', 'gw-ligolw-cat absent.xml', /absent.xml: no such file/],
  ['bad usage', 'gw-ligolw-cat --nonsense', /unknown option/],
  ['late damage', `(yes '{"a":1}' | head -100000; echo '{"a":') | gw-ligolw-cat`, /truncated/],
  [
    'late damage, in CSV',
    `(yes '{"a":1}' | head -100000; echo '{"a":') | gw-ligolw-cat --to csv`,
    /truncated/,
  ],
])('%s upstream fails the end of a pipeline, without pipefail', async (_, upstream, message) => {
  const cwd = folderWith();
  const line = `set +o pipefail; { ${upstream}; } 2>/dev/null | gw-ligolw-cat -o out.ndjson`;
  const said = await failure(line, { cwd });
  expect(said).toMatch(/stdin:\d+: gw-ligolw-cat failed earlier in the pipeline/);
  expect(said).toMatch(message);
  expect(readdirSync(cwd)).toEqual([]);
});

const drain = async (content) => {
  for await (const item of readItems(await inputOf(content))) void item;
};

test.each([
  ['gzip', (text) => gzipSync(text), 2],
  ['bzip2', (input) => execFileSync('bzip2', { input }), 4],
  ['xz', (input) => execFileSync('xz', { input }), 2],
])('%s cut at any byte after its signature fails', async (_, compress, signature) => {
  const whole = compress(ROW.repeat(50));
  await drain(whole);
  for (let length = signature; length < whole.length; length++) {
    await expect(drain(whole.subarray(0, length)), `${length} bytes`).rejects.toBeInstanceOf(Failure);
  }
});

test('NDJSON cut inside a line fails', async () => {
  const line = '{"_table":"t","a":[1,{"b":"}"}],"c":-1.5e3}';
  for (let length = 1; length < line.length; length++) {
    await expect(drain(`${line}\n${line.slice(0, length)}`)).rejects.toBeInstanceOf(Failure);
  }
});

test.each([
  ['DEPTH', `echo '{"a":'$(printf '[%.0s' {1..100000})`],
  ['DEPTH', `printf '<LIGO_LW>%.0s' {1..100000}`],
  ['LINE', `echo -n '{"a":"'; yes | tr -d '\\n'`],
  [
    'ARRAY',
    `echo '<LIGO_LW><Array Type="real_8"><Dim>99999999999</Dim><Stream>1</Stream></Array></LIGO_LW>'`,
  ],
])('past the %s limit comes a refusal, under a cap on memory and time', async (name, make) => {
  const line = `(${make}; true) 2>/dev/null | (ulimit -t 20; NODE_OPTIONS=--max-old-space-size=100 gw-ligolw-cat >/dev/null)`;
  expect(await failure(line, { env: { GWKIT_MAX_LINE: '1000000' } })).toContain(`raise GWKIT_MAX_${name}`);
});

test('entities in a DTD are not expanded', async () => {
  const cwd = folderWith({ secret: 'hidden' });
  const input = `<!DOCTYPE LIGO_LW [<!ENTITY a SYSTEM "secret"><!ENTITY b "x">]><LIGO_LW><Comment>&a;&b;</Comment></LIGO_LW>`;
  expect(await failure('gw-ligolw-cat', { cwd, input })).toMatch(/entity/);
});

test.each([
  ['FFT', 'gw-simulate noise --duration 8 2>/dev/null | gw-whiten --fft-length 1048576'],
  [
    'GRID',
    `gw-population fit -q --draws 1 <(printf 'x,y\\n1,2\\n2,1\\n3,5\\n4,3\\n') | gw-population eval --points 100000`,
  ],
  [
    'EXPRESSION_DEPTH',
    `echo '{"a":1}' | gw-ligolw-cat --where "$(printf '(%.0s' {1..5000})a$(printf ')%.0s' {1..5000})"`,
  ],
  ['COLUMNS', `seq -s, -f c%g 200000 | gw-ligolw-cat`],
])('past the %s limit comes a refusal, under the same caps', async (name, line) => {
  const env = { NODE_OPTIONS: '--max-old-space-size=100' };
  expect(await failure(`ulimit -t 20; ${line}`, { env })).toContain(`raise GWKIT_MAX_${name}`);
});

test.each(['xml.gz', 'h5', 'sqlite'])(
  'killed at any moment, a job leaves the old %s or the whole new one',
  async (suffix) => {
    const rows = Array.from({ length: 30000 }, (_, row) => `{"_table":"t","x":${Math.sin(row)}}\n`).join('');
    const cwd = folderWith({ rows });
    const started = performance.now();
    await output(`gw-ligolw-cat rows -o whole.${suffix}`, { cwd });
    const seconds = (performance.now() - started) / 1000;
    for (const [index, share] of [0.5, 0.7, 0.8, 0.9, 1].entries()) {
      const signal = index % 2 ? 'KILL' : 'TERM';
      const line = `echo old > out.${suffix}; timeout -s ${signal} ${share * seconds} gw-ligolw-cat rows -o out.${suffix}
      cmp -s out.${suffix} whole.${suffix} || cat out.${suffix}`;
      expect(['', 'old\n']).toContain(await output(line, { cwd, env: { TMPDIR: cwd } }));
    }
  },
);
