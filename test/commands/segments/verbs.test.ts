import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, failure, folderWith, output, records, sh } from '../../support/run.js';
import { flagStream, flagsFrom, onlyFlag } from '../../support/segments.js';

const FILES = {
  'a.txt': '0 10\n20 30\n',
  'b.txt': '5 25\n',
  'empty.txt': '',
  'science.ndjson': flagStream({ 'H1:S:1': { active: [[0, 100]] }, 'L1:S:1': { active: [[50, 150]] } }),
  'veto.ndjson': flagStream({ 'H1:V:1': { known: [[0, 60]], active: [[10, 20]] } }),
};
const here = () => ({ cwd: folderWith(FILES) });
const examples = { cwd: join(ROOT, 'examples/data') };

test('a plain list is bare rows, and keeps every nanosecond', async () => {
  expect(
    await output('gw-segments shift --by 1e-9', { input: '1400000000.123456788 1400000001\n-2.5 inf\n' }),
  ).toBe('{"start":1400000000.123456789,"end":1400000001.000000001}\n{"start":-2.499999999,"end":"inf"}\n');
});

test('an empty input is an empty list, not a missing operand', async () => {
  expect(await records('gw-segments intersect a.txt empty.txt | gw-segments info', here())).toMatchObject([
    { segments: 0, livetime: 0 },
  ]);
  expect(await output('gw-segments subtract empty.txt a.txt', here())).toBe('');
});

test('time lost to a flag that is not known is reported, and --ignore-known keeps it', async () => {
  const line = 'gw-segments subtract science.ndjson veto.ndjson -f H1:S -f H1:V';
  expect((await sh(line, here())).stderr).toMatch(/warning: 40 s, starting at 60, are left out of H1:S:1/);
  expect(await flagsFrom(line, here())).toEqual({
    'H1:S:1': {
      known: [[0, 60]],
      active: [
        [0, 10],
        [20, 60],
      ],
    },
  });
  expect((await onlyFlag(`${line} --ignore-known`, here())).active).toEqual([
    [0, 10],
    [20, 100],
  ]);
});

test('set verbs fold all flags, in the order of --flag, or go name by name', async () => {
  expect(await flagsFrom('gw-segments intersect science.ndjson', here())).toEqual({
    'H1:S:1 & L1:S:1': { known: [], active: [[50, 100]] },
  });
  expect((await onlyFlag("gw-segments subtract science.ndjson -f 'L*' -f 'H*'", here())).active).toEqual([
    [100, 150],
  ]);
  expect(await flagsFrom('gw-segments subtract science.ndjson b.txt --by-name', here())).toMatchObject({
    'H1:S:1': {
      active: [
        [0, 5],
        [25, 100],
      ],
    },
    'L1:S:1': { active: [[50, 150]] },
  });
  expect(
    Object.keys(await flagsFrom('gw-segments union science.ndjson veto.ndjson --by-name', here())),
  ).toHaveLength(3);
  expect((await sh('gw-segments subtract science.ndjson b.txt', here())).stderr).toContain('--by-name');
  expect(await failure('gw-segments intersect science.ndjson veto.ndjson -f H1:S', here())).toContain(
    "veto.ndjson: none of this file's flags",
  );
  expect(await failure('gw-segments cat science.ndjson -f H1:S:2', here())).toContain('did you mean H1:S:1?');
});

test('select, annotate, and pad by the padding of the flag', async () => {
  expect(
    Object.keys(
      await flagsFrom("gw-segments select science.ndjson veto.ndjson --ifo H1 --exclude '*:V'", here()),
    ),
  ).toEqual(['H1:S:1']);
  expect(await onlyFlag('gw-segments select veto.ndjson --list known', here())).toEqual({
    known: [],
    active: [[0, 60]],
  });
  expect(
    await onlyFlag(
      'gw-segments annotate b.txt --known a.txt --start-pad -1 --end-pad 2 | gw-segments pad',
      here(),
    ),
  ).toEqual({
    known: [
      [-1, 12],
      [19, 32],
    ],
    active: [[4, 27]],
  });
});

test('tests answer 0 or 3, and fail with 1', async () => {
  const calls = [
    'contains a.txt --time 0',
    'contains a.txt --time 10',
    'intersects a.txt b.txt',
    'intersects a.txt -s 10 -e 20',
    'connects a.txt -s 10 -e 20',
    'disjoint a.txt -s 10 -e 15',
    'disjoint a.txt -s 11 -e 15',
    'contains missing b.txt',
    'contains a.txt',
  ];
  expect(
    await output(calls.map((call) => `gw-segments ${call} >/dev/null; printf $?`).join(';'), here()),
  ).toBe('030303012');
  expect(await records('gw-segments disjoint b.txt -s 0 -e 1 --print', here())).toEqual([
    { disjoint: true, order: 1 },
  ]);
});

test('each row of a definer has its own pads and span', async () => {
  const source = '--source segments-flags.ndjson';
  const wanted = {
    'H1:VETO_CAT1:1': { known: [], active: [[1400009000, 1400009300]] },
    'H1:VETO_CAT2:1': {
      known: [],
      active: [
        [1400001199.25, 1400001203.5],
        [1400015000, 1400015002],
      ],
    },
  };
  expect(await flagsFrom(`gw-segments vetoes segments-definer.xml ${source}`, examples)).toEqual(wanted);
  expect(
    await flagsFrom(
      `gw-segments definer segments-definer.xml --to csv | gw-segments vetoes ${source}`,
      examples,
    ),
  ).toEqual(wanted);
  expect(
    await flagsFrom(
      `gw-segments vetoes segments-definer.xml ${source} --by flag -s 1400001202 -e 1400002000 --category 2`,
      examples,
    ),
  ).toEqual({
    'H1:OVERFLOW:1': { known: [[1400001202, 1400002000]], active: [[1400001202, 1400001203.5]] },
  });
  expect(
    await failure('gw-segments vetoes segments-definer.xml --source segments-h1.txt', examples),
  ).toContain('H1:NO_CALIBRATION:2: this flag is not in any --source file');
  expect(await failure(`gw-segments vetoes segments-definer.xml ${source} --ifo L1`, examples)).toContain(
    'no rows for L1',
  );
});

test.each(['contains a.txt --time inf', 'annotate a.txt --start-pad -inf'])('refuses %s', async (words) => {
  expect(await failure(`gw-segments ${words}`, { ...here(), code: 2 })).toContain('is not a finite');
});

test('a version that is a plain list still vetoes under --cascade', async () => {
  const cwd = folderWith({
    'definer.csv': 'ifo,name,category,start_time,end_time\nH1,A,1,0,0\n',
    'flags.csv': 'flag,start,end\nH1:A:1,0,10\nH1:A:2,20,30\n',
  });
  const { active } = await onlyFlag('gw-segments vetoes definer.csv --source flags.csv --cascade', { cwd });
  expect(active.flat()).toEqual([0, 10, 20, 30]);
});

test.each([
  ['clip --start 20', 30],
  ['pad --start-pad 6 --end-pad -6', 33],
])('%s does not make a plain list of time that was never known', async (words, lost) => {
  const input = flagStream({ 'H1:A:1': { known: [[0, 10]], active: [[5, 50]] } });
  expect((await sh(`gw-segments ${words}`, { input })).stderr).toContain(`warning: ${lost} s`);
  expect(await onlyFlag(`gw-segments ${words}`, { input })).toEqual({ known: [], active: [] });
  expect((await onlyFlag(`gw-segments ${words} --ignore-known`, { input })).active).toHaveLength(1);
});
