import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { failure, folderWith, output, sh } from '../../support/run.js';

const input = '{"a":1}\n';

describe('the suffix of -o', () => {
  it.each(['t.xlsx', 't.PDF', 't.npz.gz', 't.tar.gz', 't.csv.gzip'])('is refused for %s', async (name) => {
    const cwd = folderWith();
    expect(await failure(`gw-ligolw-cat -o ${name}`, { cwd, input, code: 2 })).toContain('cannot write');
    expect(existsSync(join(cwd, name))).toBe(false);
  });

  it.each([
    ['t.xlm', 'did you mean .xml?'],
    ['t.cvs', 'did you mean .csv?'],
    ['t.sqllite', 'did you mean .sqlite?'],
    ['t.out', ''],
    ['t.05', ''],
    ['t.xlsx --to ndjson', ''],
  ])('gives NDJSON for %s', async (name, advice) => {
    const { stdout, stderr } = await sh(`gw-ligolw-cat -o ${name} && cat t.*`, { cwd: folderWith(), input });
    expect([stdout, /did you.*/.exec(stderr)?.[0] ?? stderr]).toEqual([input, advice]);
  });

  it.each(['gw-tconvert 0 -o', 'gw-dag -o', 'gw-ligolw-cat - --database d.sqlite -x'])(
    'is checked by %s too, before anything is written',
    async (line) => {
      const cwd = folderWith();
      expect(await failure(`${line} t.xlsx`, { cwd, input, code: 2 })).toContain('cannot write');
      expect(readdirSync(cwd)).toEqual([]);
    },
  );

  it('gets a warning if it promises a format where plain text is written', async () => {
    const cwd = folderWith();
    expect((await sh('gw-tconvert 0 -o t.h5', { cwd })).stderr).toContain('plain text, not hdf5');
    expect((await sh('gw-tconvert 0 -o t.csv', { cwd })).stderr).toBe('');
  });

  it('compresses with zstd, which reads back in several frames but not when cut', async () => {
    const cwd = folderWith();
    expect(await output('gw-ligolw-cat -o t.csv.zst && zstd -dc t.csv.zst', { cwd, input })).toBe('a\n1\n');
    expect(await output('(cat t.csv.zst; echo 2 | zstd -c) | gw-ligolw-cat --to csv', { cwd })).toBe(
      'a\n1\n2\n',
    );
    await output('seq 100000 | zstd -c > long.zst', { cwd });
    expect(await failure('head -c 9000 long.zst | gw-ligolw-cat >/dev/null', { cwd })).toContain('truncated');
  });
});

it('reports options for text when no input is text', async () => {
  expect((await sh('gw-ligolw-cat --input-columns b', { input })).stderr).toContain(
    '--input-columns has no effect',
  );
});
