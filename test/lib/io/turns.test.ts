// @module-tag long
import { mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished, test, vi } from 'vitest';
import { processNamespace } from '../../../src/lib/io/processes.js';
import { updateTarget } from '../../../src/lib/io/target.js';
import { folderWith, output } from '../../support/run.js';

const addLine = (path, line) => updateTarget(path, () => [readFileSync(path), `${line}\n`]);

function lockedBy(owner) {
  const cwd = folderWith({ log: '' });
  mkdirSync(join(cwd, '.log.gwkit-lock'));
  writeFileSync(join(cwd, '.log.gwkit-lock', owner), '');
  return cwd;
}

test('additions made at once all arrive', async () => {
  const cwd = folderWith({ log: '' });
  await Promise.all([1, 2, 3, 4, 5, 6].map((line) => addLine(join(cwd, 'log'), line)));
  expect(readFileSync(join(cwd, 'log'), 'utf8').split('\n').sort().join('')).toBe('123456');
  expect(readdirSync(cwd)).toEqual(['log']);
});

test('jobs that add to one database take turns, even when one feeds another', async () => {
  const cwd = folderWith();
  const line = `add() { gw-ligolw-cat -d a.sqlite; }
    seq -f '{"_table":"sngl_burst","event_id":%g}' 20000 > rows
    add < rows & { cat rows; add < rows; } | add && wait $! &&
    gw-ligolw-cat a.sqlite --sql 'SELECT count(DISTINCT event_id) AS n FROM sngl_burst'`;
  expect(await output(line, { cwd })).toBe('{"n":60000}\n');
  expect(readdirSync(cwd)).toEqual(['a.sqlite', 'rows']);
});

test('the lock of a job that died on this host is taken over at once', async () => {
  const job = execa('hostname');
  const { stdout: host } = await job;
  const cwd = lockedBy(`${job.pid}@${host}@${processNamespace()}@x`);
  await addLine(join(cwd, 'log'), 1);
  expect(readdirSync(cwd)).toEqual(['log']);
});

test('that of a job on another host is taken over after two minutes of silence', async () => {
  const cwd = lockedBy('999999999@elsewhere@1@x');
  let nowMs = 0;
  const clock = vi.spyOn(performance, 'now').mockImplementation(() => (nowMs += 50_000));
  onTestFinished(() => clock.mockRestore());
  await addLine(join(cwd, 'log'), 1);
  expect(nowMs).toBeGreaterThan(100_000 + 120_000);
  expect(readdirSync(cwd)).toEqual(['log']);
});

test('a job that has lost its turn changes nothing', async () => {
  const cwd = folderWith({ log: 'old' });
  const late = updateTarget(join(cwd, 'log'), () => {
    rmSync(join(cwd, '.log.gwkit-lock'), { recursive: true });
    return ['new'];
  });
  await expect(late).rejects.toThrow('another job');
  expect(readFileSync(join(cwd, 'log'), 'utf8')).toBe('old');
});
