import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { entryOfPath, pathOfEntry, readCache, filterCache } from '../../../src/lib/formats/cache.js';
import { findTriggerFiles } from '../../../src/lib/pipeline/tables/trigger-files.js';
import { coalesce } from '../../../src/lib/segments/algebra.js';
import { listOf, segmentsOf } from '../../../src/lib/segments/list.js';
import { inputOf } from '../../support/input.js';
import { SHARED, describeShared, failure, folderWith, output, records } from '../../support/run.js';

const S = 1_000_000_000n;
const CACHE = `# frames
H H1_RDS 100 10 file://localhost/a/H-H1_RDS-100-10.gwf
HL COINC_CAT2 110.000000001 9.5 b/HL-COINC_CAT2-110-10.xml

- - - - /c/notes.txt
`;
const entries = async (text = CACHE) => readCache(await inputOf(text));

describe('LAL caches', () => {
  test('keep every nanosecond, and know what is unknown, over any chunks', () =>
    fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: 80 }), async (chunkBytes) => {
        const input = await inputOf(CACHE.replaceAll('\n', '\r\n'), chunkBytes);
        expect(input.format).toBe('cache');
        const [first, second, third] = await readCache(input);
        expect(first).toMatchObject({ observatory: 'H', span: { start: 100n * S, end: 110n * S } });
        expect(second.span).toEqual({ start: 110_000_000_001n, end: 119_500_000_001n });
        expect(third).toEqual({ url: '/c/notes.txt', place: 'test:5' });
      }),
      { seed: 1, numRuns: 20 },
    ));

  test.each([
    [{ observatory: 'H' }, [2, 3]],
    [{ observatory: 'H', exact: true }, [2]],
    [{ description: 'CAT[1-3]' }, [3]],
    [{ description: 'CAT[!2]' }, []],
    [{ description: 'H?_*S' }, [2]],
    [{ description: 'H1.RDS' }, []],
    [{ start: 110n * S }, [3]],
    [{ end: 100n * S }, []],
    [{ start: 109n * S, end: 111n * S }, [2, 3]],
    [{ start: 100n * S, end: 110n * S, exact: true }, [2]],
    [{ start: 100n * S, end: 109n * S, exact: true }, []],
  ])('sieve %#', async (sieve, lines) => {
    expect(filterCache(await entries(), sieve).map(({ place }) => place)).toEqual(
      lines.map((line) => `test:${line}`),
    );
  });

  test('name local files only', () => {
    expect(pathOfEntry({ url: 'file://localhost/a%20b/c.xml' })).toBe('/a b/c.xml');
    expect(pathOfEntry({ url: 'file:/a.xml' })).toBe('/a.xml');
    expect(pathOfEntry({ url: 'a%20b.xml' })).toBe('a%20b.xml');
    expect(() => pathOfEntry({ url: 'https://example.org/a.xml' })).toThrow('not a local file');
    expect(entryOfPath('a-b/H1-X_Y-10.5-2.xml.gz').span).toEqual({
      start: 10_500_000_000n,
      end: 12_500_000_000n,
    });
  });

  test.each(['H X 1 2', 'H X - 2 /a', 'H X 1 -2 /a', 'H X one 2 /a'])('refuse the line %s', (line) =>
    expect(entries(`${CACHE}${line}\n`)).rejects.toMatchObject({ where: 'test:6' }),
  );

  test('are rows, and can be written from paths', async () => {
    expect((await records('gw-ligolw-cat', { input: CACHE }))[0]).toMatchObject({
      start: 100,
      end: 110,
      duration: 10,
    });
    expect(await output('gw-ligolw-cat --to cache', { input: '{"path":"x/L1-A-5-2.xml"}\n' })).toBe(
      'L1 A 5 2 x/L1-A-5-2.xml\n',
    );
  });
});

describe('finding trigger files', () => {
  const old = 'O1/H1/GDS-CALIB_STRAIN_Omicron/11468/H1-GDS_CALIB_STRAIN_Omicron';
  const recent = (folder) => `H1/GDS_CALIB_STRAIN_OMICRON/${folder}/H1-GDS_CALIB_STRAIN_OMICRON`;
  const files = [
    `${old}-1146873000-617.xml.gz`,
    `${recent(11468)}-1146873617-26483.h5`,
    `${recent(11468)}-1146873617-26483.root`,
    `${recent(11468)}-1146873617-26483.xml.gz`,
    `${recent(11469)}-1146900100-100.xml.gz`,
    `${recent(11469)}-1146900100-100.log`,
    'H1/GDS_CALIB_STRAIN_CLEAN_OMICRON/11469/H1-GDS_CALIB_STRAIN_CLEAN_OMICRON-1146900000-100.h5',
  ];
  function find(start, end, channel = 'H1:GDS-CALIB_STRAIN') {
    const base = folderWith();
    for (const file of files) {
      mkdirSync(dirname(join(base, file)), { recursive: true });
      writeFileSync(join(base, file), '');
    }
    const found = findTriggerFiles({ base, channel, generator: 'omicron', start: start * S, end: end * S });
    return found.map(({ url }) => files.indexOf(url.slice(base.length + 1)));
  }

  test('takes both layouts, and one format of each file', () =>
    expect(find(1146873000n, 1146900200n)).toEqual([0, 1, 4]));
  test('looks in the folder before', () => expect(find(1146900000n, 1146900100n)).toEqual([1]));
  test('fails rather than find nothing', () => {
    expect(() => find(1146900200n, 1146900300n)).toThrow('has no omicron files');
    expect(() => find(1n, 2n, 'STRAIN')).toThrow('is not a channel');
  });
});

describeShared('a real cache', () => {
  test('has the entries that LAL finds', async () => {
    const name = '874000000-20000.cache';
    const expected = JSON.parse(readFileSync(join(SHARED, 'expected/tables.json'), 'utf8')).files[name];
    const all = await readCache(await inputOf(readFileSync(join(SHARED, 'data/tables', name))));
    const fields = ({ observatory, description, span }) =>
      [observatory, description, span.start / S, (span.end - span.start) / S].map(String);
    expect([all.length, fields(all[0]), fields(all.at(-1))]).toEqual([
      expected.rows,
      expected.first,
      expected.last,
    ]);
    expect(all.reduce((sum, entry) => sum + Number(fields(entry)[3]), 0)).toBe(expected.duration_sum);
    const [start, end] = expected.sieve.segment.map((time) => BigInt(time) * S);
    expect(filterCache(all, { start, end })).toHaveLength(expected.sieve.rows);
    const covered = coalesce(listOf(all.map(({ span }) => [span.start, span.end])));
    expect(segmentsOf(covered).map((times) => times.map((time) => Number(time / S)))).toEqual(
      expected.coalesced,
    );
  });
});

describe('frame file lists', () => {
  const FFL = '/d/V-raw-1000-100.gwf\t1000.000000 100  0 0\r\n/d/odd.gwf\t1100 50.5  1101.25 1140.5\r\n';

  test('give their own times, whatever the names say', async () => {
    expect(await records('gw-ligolw-cat -c observatory,start,end,url', { input: FFL })).toEqual([
      { observatory: 'V', start: 1000, end: 1100, url: '/d/V-raw-1000-100.gwf' },
      { observatory: null, start: 1100, end: 1150.5, url: '/d/odd.gwf' },
    ]);
    expect(await records('gw-segments info', { input: FFL })).toMatchObject([{ livetime: 150.5 }]);
  });

  test('may list other lists, but not themselves', async () => {
    const cwd = folderWith({ 'a.ffl': FFL, 'all.ffl': 'a.ffl 1000 999\n', 'loop.ffl': 'loop.ffl 0 1 0 0\n' });
    expect(await records(`gw-segments info ${cwd}/all.ffl`)).toMatchObject([{ livetime: 150.5 }]);
    expect(await failure('gw-segments info loop.ffl', { cwd })).toContain('includes itself');
  });

  test('are written from a cache, and told from tables', async () => {
    const input = 'V raw 1000 100 file://localhost/d/V-raw-1000-100.h5\n';
    const written = await output('gw-ligolw-cat --to ffl', { input });
    expect(written).toBe('/d/V-raw-1000-100.h5 1000 100 0 0\n');
    expect((await inputOf(written)).format).toBe('ffl');
    expect((await inputOf('runs/a.h5 1 2 3 4\n')).format).toBe('txt');
  });
});
