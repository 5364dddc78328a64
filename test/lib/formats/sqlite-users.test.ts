// @module-tag long
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { waitUntilFree } from '../../../src/lib/formats/sqlite/other-users.js';
import { seesAllLocks } from '../../../src/lib/io/processes.js';
import { ROOT, failure, folderWith, output, sh } from '../../support/run.js';

// Called directly, the library sees what it would of a program on another host: its files, and no locks.
vi.mock('../../../src/lib/io/processes.js', async (original) => {
  const real: object = await original();
  return { ...real, locksOn: () => [], seesAllLocks: vi.fn(() => false) };
});
const real: { seesAllLocks } = await vi.importActual('../../../src/lib/io/processes.js');
vi.stubEnv('GWKIT_MAX_WAIT', '0.1');

const SESSION = `
import sqlite3, sys
db = sqlite3.connect('a.sqlite', isolation_level=None)
for line in sys.stdin:
    for statement in line.split(';'):
        rows = db.execute(statement).fetchall()
    print(*(row[0] for row in rows), flush=True)`;
const CREATE = 'CREATE TABLE t (x INTEGER); INSERT INTO t VALUES (1)';
const GROW =
  'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 40000) INSERT INTO t SELECT 1 FROM n';
const IN_TRANSACTION = 'BEGIN; INSERT INTO t VALUES (2)';
const IN_WAL_MODE = 'PRAGMA journal_mode = WAL; SELECT * FROM t';
const HALF_WRITTEN = `PRAGMA cache_size = 2; BEGIN; ${GROW}`;
const input = '{"_table":"t","x":3}\n';

/** The real SQLite, with a.sqlite open. `run` gives the first column of the last statement. */
function otherProgram(cwd) {
  const child = spawn('python3', ['-ISc', SESSION], { cwd, stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const ended = once(child, 'exit');
  onTestFinished(() => void child.kill());
  return {
    run: async (sql) => (child.stdin.write(`${sql}\n`), (await lines.next()).value),
    close: () => (child.stdin.end(), ended),
    kill: () => (child.kill('SIGKILL'), ended),
  };
}

async function databaseAfter(sql) {
  const cwd = folderWith();
  const other = otherProgram(cwd);
  await other.run(`${CREATE}; ${sql}`);
  return { cwd, other };
}

async function expectRows(cwd, rows) {
  const judge = otherProgram(cwd);
  expect([await judge.run('PRAGMA integrity_check'), await judge.run('SELECT x FROM t')]).toEqual([
    'ok',
    rows,
  ]);
}

const hasSqlite = spawnSync('python3', ['-ISc', 'import sqlite3']).status === 0;
if (!hasSqlite) console.warn("Skipping the tests beside another SQLite user: they need Python's sqlite3.");

describe.runIf(hasSqlite && process.platform === 'linux')('beside another user of SQLite', () => {
  test.each([
    ['-d', IN_TRANSACTION, 'COMMIT'],
    ['-o', `PRAGMA journal_mode = MEMORY; ${IN_TRANSACTION}`, 'COMMIT'],
    ['-d', IN_WAL_MODE, 'INSERT INTO t VALUES (2)'],
  ])('%s is refused after %s', async (flag, before, after) => {
    const { cwd, other } = await databaseAfter(before);
    expect(await failure(`gw-ligolw-cat ${flag} a.sqlite`, { cwd, input })).toMatch(/in use by process \d+/);
    await other.run(after);
    await other.close();
    expect(readdirSync(cwd)).toEqual(['a.sqlite']);
    await expectRows(cwd, '1 2');
  });

  test('adding waits for a commit, and warns of the connection that stays open', async () => {
    const { cwd, other } = await databaseAfter(IN_TRANSACTION);
    const job = sh('gw-ligolw-cat -d a.sqlite', { cwd, input, env: { GWKIT_MAX_WAIT: '60' } });
    while (!readdirSync(cwd).includes('.a.sqlite.gwkit-lock')) await sleep(20);
    await other.run('COMMIT');
    expect(await job).toMatchObject({ code: 0, stderr: expect.stringContaining('has the old file open') });
    await expectRows(cwd, '1 2 3');
  });

  test.runIf(real.seesAllLocks(join(tmpdir(), 'a'))).each([
    ['-o a.sqlite', HALF_WRITTEN],
    ['--to sqlite > a.sqlite', `${IN_WAL_MODE}; ${GROW}`],
    ['-r -d a.sqlite', `${IN_WAL_MODE}; ${GROW}`],
  ])("%s clears away a killed program's log", async (flags, before) => {
    const { cwd, other } = await databaseAfter(before);
    await other.kill();
    await output(`gw-ligolw-cat ${flags}`, { cwd, input, env: { GWKIT_MAX_WAIT: '1' } });
    await expectRows(cwd, '3');
  });

  test('adding beside such a log is refused, and what it holds is kept', async () => {
    const { cwd, other } = await databaseAfter(`${IN_WAL_MODE}; INSERT INTO t VALUES (2)`);
    await other.kill();
    expect(await failure('gw-ligolw-cat -d a.sqlite', { cwd, input })).toContain('unfinished changes');
    await expectRows(cwd, '1 2');
  });

  test('reading passes an open transaction until that writes to the file', async () => {
    const { cwd, other } = await databaseAfter(`PRAGMA journal_mode = MEMORY; ${IN_TRANSACTION}`);
    expect(await output('gw-ligolw-cat a.sqlite -t t --to csv', { cwd })).toBe('x\n1\n');
    await other.run(`ROLLBACK; ${HALF_WRITTEN}`);
    expect(await failure('gw-ligolw-cat a.sqlite -t t', { cwd })).toContain('in use');
  });

  test.each([
    ['-t t', 'commit'],
    ['--sql SELECT*FROM"t"', 'commit'],
    ['-t t', 'gwkit'],
  ])('%s never mixes two states, beside a %s', async (flags, change) => {
    const { cwd, other } = await databaseAfter(`${GROW}; INSERT INTO t SELECT * FROM t`);
    const reader = spawn(join(ROOT, 'bin/gw-ligolw-cat'), ['a.sqlite', ...flags.split(' ')], { cwd });
    const ended = once(reader, 'exit');
    await once(reader.stdout, 'readable');
    if (change === 'commit') await other.run('UPDATE t SET x = 3');
    else await output('gw-ligolw-cat -o a.sqlite', { cwd, input });
    const text = Buffer.concat(await reader.stdout.toArray()).toString();
    expect(text).not.toContain('"x":3');
    expect(text.includes('changed it while it was being read')).toBe(change === 'commit');
    expect((await ended)[0]).toBe(change === 'commit' ? 1 : 0);
  });

  test.each([
    [IN_TRANSACTION, 'by its -journal file'],
    [IN_WAL_MODE, 'by its -shm file'],
    [HALF_WRITTEN, 'unfinished changes'],
  ])('where locks cannot be seen, side files give away %s', async (before, message) => {
    const { cwd, other } = await databaseAfter(before);
    const path = join(cwd, 'a.sqlite');
    await other.kill();
    rmSync(path);
    await expect(waitUntilFree('replace', path, 'a')).rejects.toThrow(message);
    vi.mocked(seesAllLocks).mockReturnValueOnce(true);
    await expect(waitUntilFree('replace', path, 'a')).resolves.toBeUndefined();
  });

  test('a journal that is kept between transactions is no obstacle', async () => {
    const { cwd } = await databaseAfter('PRAGMA journal_mode = PERSIST; INSERT INTO t VALUES (2)');
    expect(readdirSync(cwd)).toContain('a.sqlite-journal');
    await expect(waitUntilFree('add', join(cwd, 'a.sqlite'), 'a')).resolves.toBeUndefined();
  });
});
