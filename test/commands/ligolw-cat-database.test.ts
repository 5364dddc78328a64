import { mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { respellSqliteFlags } from '../../src/commands/ligolw-cat/sqlite-flags.js';
import { openInput } from '../../src/lib/formats/registry.js';
import { readablePath } from '../../src/lib/formats/sqlite/workspace.js';
import { ROOT, describeShared, failure, folderWith, output, records, sh, toNdjson } from '../support/run.js';

const COINC = toNdjson([
  { _table: 'process', process_id: 7, program: 'search' },
  { _table: 'sngl_inspiral', process_id: 7, event_id: 3, ifo: 'H1', snr: 8.5 },
  { _table: 'sngl_inspiral', process_id: 7, event_id: 4, ifo: 'L1', snr: 6 },
  { _table: 'coinc_event', process_id: 7, coinc_event_id: 5 },
  { _table: 'coinc_event_map', coinc_event_id: 5, table_name: 'sngl_inspiral', event_id: 4 },
]);
const LINKS = `--sql 'SELECT coinc_event_id, event_id, process_id, ifo FROM coinc_event_map JOIN sngl_inspiral USING (event_id)' --to csv`;

let made: Buffer | undefined;
/** A folder with in.ndjson, and a.sqlite made from it. */
async function withDatabase() {
  const cwd = folderWith({ 'in.ndjson': COINC });
  if (made) writeFileSync(join(cwd, 'a.sqlite'), made);
  else await output('gw-ligolw-cat in.ndjson -o a.sqlite', { cwd });
  made ??= readFileSync(join(cwd, 'a.sqlite'));
  const expectUntouched = (...more) => {
    expect(readdirSync(cwd, { recursive: true }).sort()).toEqual(['a.sqlite', 'in.ndjson', ...more]);
    expect(readFileSync(join(cwd, 'a.sqlite')).equals(made)).toBe(true);
  };
  return { cwd, expectUntouched };
}

describe('storing', { tags: 'long' }, () => {
  test('names and values stay text, and integers whole', async () => {
    const table = 'x"; DROP TABLE y; --';
    const input = `{"_table":${JSON.stringify(table)},"select":"'); DROP TABLE x; --","a \\"b\\"":-9007199254740993,"__proto__":"é\\u0000z","zip":"007"}\n`;
    const back = await output(`gw-ligolw-cat --to sqlite | gw-ligolw-cat | grep -v '"_kind"'`, { input });
    expect(back).toBe(input);
  });

  test('a column widens, and another joins, long after the first rows', async () => {
    const input = '{"a":1,"b":null}\n'.repeat(100_000) + '{"a":1.5,"b":7,"c":"x"}\n';
    const sql = `SELECT sum(a) AS a, max(b) AS b, max(c) AS c, (SELECT group_concat(type) FROM pragma_table_info('rows')) AS types FROM rows`;
    expect(await records(`gw-ligolw-cat --sql "${sql}"`, { input })).toEqual([
      { a: 100_001.5, b: 7, c: 'x', types: 'REAL,INTEGER,TEXT' },
    ]);
  });

  test.each([[[4, 4, 2]], [[4, null, 2]]])('the IDs %j are kept, without a key', async (ids) => {
    const input = toNdjson(ids.map((event_id) => ({ _table: 'sngl_burst', event_id, snr: 1 })));
    const { stdout, stderr } = await sh('gw-ligolw-cat --to sqlite | gw-ligolw-cat -t sngl_burst', { input });
    expect(stdout).toBe(input);
    expect(stderr).toContain('has no primary key');
  });

  test('cells that never change, or nearly never, outlast the loss of the key', async () => {
    const rows = Array.from({ length: 50 }, (_, row) => ({
      _table: 'sngl_burst',
      event_id: row === 20 ? 3 : row,
      ifo: 'H1',
      search: row === 49 ? 'omicroN' : 'omicron',
      snr: row === 1 ? 10.5 : 10,
      peak_time: 1126259462,
      process_id: 2 ** 40,
    }));
    const cwd = folderWith({ rows: toNdjson(rows) });
    await output('gw-ligolw-cat rows -o a.xml && gw-ligolw-cat a.xml -o a.sqlite', { cwd });
    expect(await records('gw-ligolw-cat a.sqlite -t sngl_burst', { cwd })).toEqual(rows);
    const line =
      readFileSync(join(cwd, 'a.xml'), 'utf8')
        .split('\n')
        .findLastIndex((text) => /^\s*3,/.test(text)) + 1;
    expect(await failure('gw-ligolw-cat a.xml --preserve-ids -d b.sqlite', { cwd })).toContain(
      `a.xml:${line}: sngl_burst.event_id repeats`,
    );
  });

  test('added rows go to the columns that are there, whatever their case', async () => {
    const cwd = folderWith({ a: '{"_table":"T","Snr":1.5}\n', b: '{"_table":"t","SNR":2.5}\n' });
    const line = 'gw-ligolw-cat a -d db && gw-ligolw-cat b -d db && gw-ligolw-cat db --to csv';
    expect(await output(line, { cwd })).toBe('Snr\n1.5\n2.5\n');
  });

  test('what SQLite cannot hold is refused or named', async () => {
    const cwd = folderWith();
    expect(await failure('gw-ligolw-cat -o a.db', { cwd, input: '{"a":18446744073709551615}\n' })).toMatch(
      /stdin:1: a: .*too large/,
    );
    expect(await failure('gw-ligolw-cat -o a.db', { cwd, input: '{"a":1,"A":2}\n' })).toContain(
      'differ only in case',
    );
    expect(readdirSync(cwd)).toEqual([]);
    const { stderr } = await sh('gw-ligolw-cat -o a.db', {
      cwd,
      input: '{"a":"nan","t":1126259462.123456789}\n',
    });
    expect(stderr).toMatch(/no NaN[^]*rounds a GPS time/);
  });

  test('no input makes a database with no table', async () => {
    expect(
      await records(
        `gw-ligolw-cat --to sqlite | gw-ligolw-cat --sql 'SELECT count(*) AS n FROM sqlite_schema'`,
      ),
    ).toEqual([{ n: 0 }]);
  });
});

describe('adding to a database', { tags: 'long' }, () => {
  test('numbers on from its IDs, and the references follow', async () => {
    const { cwd } = await withDatabase();
    expect(await output(`gw-ligolw-cat -d a.sqlite in.ndjson in.ndjson ${LINKS}`, { cwd })).toBe(
      'coinc_event_id,event_id,process_id,ifo\n5,4,7,L1\n6,6,8,L1\n7,8,9,L1\n',
    );
  });

  test("takes ligolw_sqlite's call, with -r, -t and -x", async () => {
    const { cwd } = await withDatabase();
    const line = `mkdir work; gw-ligolw-cat -r -t work -d a.sqlite -x a.xml in.ndjson && gw-ligolw-cat a.xml ${LINKS}`;
    expect(await output(line, { cwd })).toMatch(/ifo\n0,1,0,L1\n$/);
    expect(readdirSync(join(cwd, 'work'))).toEqual([]);
  });

  test('passes over an ID that only a reference names', async () => {
    const input = toNdjson([{ _table: 'sngl_burst', process_id: 40, event_id: 0 }]);
    const line = `gw-ligolw-cat -o b.sqlite && gw-ligolw-cat -d b.sqlite in.ndjson --sql 'SELECT process_id FROM process'`;
    expect(await records(line, { cwd: folderWith({ 'in.ndjson': COINC }), input })).toEqual([
      { process_id: 41 },
    ]);
  });

  test('keeps the old style of an old database', async () => {
    const line = `gw-ligolw-cat in.ndjson --ilwdchar-compat -o b.db && gw-ligolw-cat -d b.db in.ndjson --sql 'SELECT process_id FROM process' --to csv`;
    expect(await output(line, { cwd: folderWith({ 'in.ndjson': COINC }) })).toBe(
      'process_id\nprocess:process_id:7\nprocess:process_id:8\n',
    );
  });

  test('a clash, a bad input or a full disk leaves it as it was', async () => {
    const { cwd, expectUntouched } = await withDatabase();
    expect(await failure('gw-ligolw-cat -p -d a.sqlite in.ndjson', { cwd })).toContain(
      'process.process_id repeats',
    );
    await failure('gw-ligolw-cat -r -d a.sqlite in.ndjson -', { cwd, input: '{"a":' });
    const big = join(folderWith({ big: toNdjson([{ text: 'x'.repeat(1 << 20) }]) }), 'big');
    expect(await failure(`ulimit -f 600; gw-ligolw-cat -d a.sqlite ${big}`, { cwd })).toMatch(
      /a.sqlite: .*ulimit/,
    );
    expect(await failure('gw-ligolw-cat -d in.ndjson a.sqlite', { cwd })).toContain('not an SQLite database');
    await failure('gw-ligolw-cat -r -d a.sqlite -x -', { cwd, code: 2 });
    expectUntouched();
  });

  test.each(['SIGTERM', 'SIGTSTP', 'SIGKILL'])('%s in mid-work leaves it as it was', async (signal) => {
    const { cwd, expectUntouched } = await withDatabase();
    const scratch = folderWith();
    const job = execa(join(ROOT, 'bin/gw-ligolw-cat'), ['-d', 'a.sqlite', ...Array(5000).fill('in.ndjson')], {
      cwd,
      env: { _CONDOR_SCRATCH_DIR: scratch },
      reject: false,
    });
    while (readdirSync(scratch, { recursive: true }).length < 2) await sleep(20);
    job.kill(signal);
    expect((await job).failed).toBe(true);
    if (signal === 'SIGKILL') {
      expect(readFileSync(join(cwd, 'a.sqlite')).equals(made)).toBe(true);
      await output('gw-ligolw-cat -d a.sqlite in.ndjson', { cwd });
      expect(readdirSync(cwd)).not.toContain('.a.sqlite.gwkit-lock');
    } else {
      expectUntouched();
      expect(readdirSync(scratch)).toEqual([]);
    }
  });
});

describe('--sql', () => {
  test('tells like names apart, and allows temporary views', async () => {
    const { cwd, expectUntouched } = await withDatabase();
    const sql =
      'CREATE TEMP VIEW s AS SELECT * FROM sngl_inspiral; SELECT a.snr, b.snr FROM s a, s b WHERE a.ifo < b.ifo; -- done';
    expect(await records(`gw-ligolw-cat a.sqlite --sql '${sql}'`, { cwd })).toEqual([{ snr: 8.5, snr_2: 6 }]);
    await failure(`gw-ligolw-cat a.sqlite --sql 'SELEC 1'`, { cwd, code: 2 });
    expectUntouched();
  });

  test.each([
    'PRAGMA query_only = OFF; DELETE FROM process',
    "ATTACH 'b.sqlite' AS b; CREATE TABLE b.t (x)",
    "ATTACH 'a.sqlite' AS b; DELETE FROM b.process",
    "VACUUM INTO 'b.sqlite'",
  ])('cannot %s', async (sql) => {
    const { cwd, expectUntouched } = await withDatabase();
    await failure(`gw-ligolw-cat a.sqlite --sql "${sql}"`, { cwd });
    expectUntouched();
  });

  test('a query without end can be stopped, and leaves nothing', async () => {
    const cwd = folderWith();
    const sql =
      'SELECT 1 AS begun; WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT count(*) FROM n';
    const job = execa(join(ROOT, 'bin/gw-ligolw-cat'), ['--sql', sql], {
      input: COINC,
      env: { TMPDIR: cwd },
      reject: false,
    });
    job.stdout.once('data', () => job.kill('SIGINT'));
    expect([(await job).signal, readdirSync(cwd)]).toEqual(['SIGINT', []]);
  });
});

describe('damage', () => {
  test('a database cut anywhere is refused', async () => {
    const { cwd } = await withDatabase();
    const lengths = [
      ...Array(102).keys(),
      ...Array.from({ length: made.length / 4096 }, (_, page) => 4096 * page),
      made.length - 1,
    ];
    for (const length of lengths) {
      writeFileSync(join(cwd, 'cut.sqlite'), made.subarray(0, length));
      await expect(openInput(join(cwd, 'cut.sqlite')).then(readablePath), String(length)).rejects.toThrow(
        'truncated',
      );
    }
  });

  test("a ruined page and another program's log are refused, and its lock is no hindrance", async () => {
    const { cwd } = await withDatabase();
    writeFileSync(join(cwd, 'bad.sqlite'), Buffer.from(made).fill(0xff, 16384, 16500));
    expect(await failure('gw-ligolw-cat bad.sqlite -o b.xml', { cwd })).toContain('damaged');
    mkdirSync(join(cwd, 'a.sqlite.lock'));
    expect(await records('gw-ligolw-cat a.sqlite -t process', { cwd })).toHaveLength(1);
    writeFileSync(join(cwd, 'a.sqlite-wal'), 'changes');
    const env = { GWKIT_MAX_WAIT: '0.1' };
    expect(await failure('gw-ligolw-cat a.sqlite', { cwd, env })).toContain('unfinished changes');
  });
});

test.each([
  ['-t sngl_burst -d , -r 0:2 a.xml', '-t sngl_burst -d , -r 0:2 a.xml'],
  ['-d tab -t ./x a.xml', '-d tab -t ./x a.xml'],
  ['-d a.db -t /tmp -r a.xml', '--database a.db --tmp-space /tmp --replace a.xml'],
  ['-vrda.db -t_CONDOR_SCRATCH_DIR', '-v --replace --database=a.db --tmp-space=_CONDOR_SCRATCH_DIR'],
  ['--database a.db -t sngl_burst -r 0:2 -- -r', '--database a.db -t sngl_burst -r 0:2 -- -r'],
])('%s means %s', (given, meant) => expect(respellSqliteFlags(given.split(' ')).join(' ')).toBe(meant));

test.each(['sqlite', 'hdf5'])('a wrong table name in %s suggests the nearest', async (format) => {
  expect(await failure(`gw-ligolw-cat --to ${format} | gw-ligolw-cat -t proces`, { input: COINC })).toContain(
    'did you mean process?',
  );
});

test('--hdf5-path places one table', async () => {
  const cwd = folderWith({ 'in.ndjson': COINC });
  const line =
    'gw-ligolw-cat in.ndjson -t sngl_inspiral --to hdf5-columns --hdf5-path /H1/loud | gw-ligolw-cat -t H1/loud -c snr --to csv';
  expect(await output(line, { cwd })).toBe('snr\n8.5\n6\n');
  expect(await failure('gw-ligolw-cat in.ndjson --hdf5-path x -o a.h5', { cwd })).toContain(
    'choose one with -t',
  );
});

describeShared('real files', () => {
  test.each(['string-coincs-new.xml.gz sngl_burst', 'gdstrig10.xml row', 'thinca2-old.xml sngl_inspiral'])(
    '%s comes back from a database',
    async (given) => {
      const [file, table] = given.split(' ');
      const path = `$SHARED/data/tables/${file}`;
      const back = await records(`gw-ligolw-cat ${path} --to sqlite | gw-ligolw-cat -t ${table}`);
      const original = await records(`gw-ligolw-cat ${path} -t ${table}`);
      expect(original.length).toBeGreaterThan(0);
      expect(back.map((row) => JSON.stringify(row)).sort()).toEqual(
        original.map((row) => JSON.stringify(row)).sort(),
      );
    },
  );
});
