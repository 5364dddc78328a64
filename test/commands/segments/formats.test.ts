// @module-tag long
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readFlags } from '../../../src/lib/formats/segments/read.js';
import { segmentsOf } from '../../../src/lib/segments/list.js';
import { inputOf } from '../../support/input.js';
import { ROOT, failure, folderWith, output, records } from '../../support/run.js';
import { flagsFrom } from '../../support/segments.js';

const STREAM = `{"_kind":"flag","flag":"H1:A:1","label":"α <b>","description":"a, \\"b\\" & c","category":2,"isgood":false,"start_pad":-0.5,"end_pad":1}
{"flag":"H1:A:1","list":"known","start":-1.25,"end":1400000100}
{"flag":"H1:A:1","list":"active","start":1400000000.000000001,"end":1400000001.999999999}
{"_kind":"flag","flag":"H1L1:EMPTY:2"}
{"flag":"=odd/name","list":"active","start":1,"end":2}
`;
const rowsOf = (stream) => stream.replace(/^\{"_kind.*\n/gm, '');

test.each(['ndjson', 'json', 'h5', 'h5.gz'])('%s keeps everything', async (suffix) => {
  const back = await output(`gw-segments cat -o f.${suffix} && gw-segments cat f.${suffix}`, {
    cwd: folderWith(),
    input: STREAM,
  });
  expect(back.split('\n').sort()).toEqual(STREAM.split('\n').sort());
});

test.each(['xml', 'xml --ilwdchar-compat', 'csv', 'tsv'])('%s keeps names and times', async (format) => {
  const back = await output(`gw-segments cat --to ${format} | gw-segments cat`, { input: STREAM });
  expect(rowsOf(back)).toBe(rowsOf(STREAM));
  if (format.startsWith('xml')) expect(back).toMatch(/"description":"a, \\"b\\" & c"[^]*H1L1:EMPTY:2/);
});

test.each([
  '1000000000 1000000010.5\n',
  '1000000000\t1000000010.5\t10.5 # a remark\r\n\r\n',
  '; old comment\n7 1000000000 1000000010.5 10.5',
  '# seg start stop duration\n0 1000000000 1.0000000105e9 10.5\n',
  'Stop Time,Start Time\n1000000010.5,1000000000\n',
  'GPS start;GPS end\n1000000000;1000000010,5\n',
  'Start (UTC),End (UTC)\n2011-09-14 01:46:25,2011-09-14T01:46:35.5Z\n',
  'start,duration\n1000000000,10.5\n',
  '[{"start":1000000000,"end":"1000000010.5"}]',
  '[[1000000000, 1000000010.5]]',
  '{"segments": [[1000000000, 1000000010.5]]}',
])('reads %j', async (text) => {
  const [flag] = await readFlags(await inputOf(text));
  expect(segmentsOf(flag.active)).toEqual([[1000000000_000000000n, 1000000010_500000000n]]);
});

test.each([
  ['0 10\n30 20\n', /stdin:2: the segment ends at 20, before its start/],
  ['0 10 10\n20 30 11\n', /stdin:2: the duration is given as 11.*--ignore-duration/],
  ['0 10\n20\n30 40\n', /stdin:2: the row has 1 cell/],
  ['0 nan\n', /stdin:1: /],
  ['1 2 3 4 5\n', /2, 3 or 4 columns/],
  ['time,snr\n1,2\n', /no column start/],
  ['{"start":1,"end":2,"list":"valid"}\n', /give active or known/],
  ['<LIGO_LW></LIGO_LW>', /contains no segments/],
  ['{"active":[[1,2],[3', /truncated/],
])('refuses %j, and leaves no file', async (input, message) => {
  const cwd = folderWith();
  expect(await failure('gw-segments cat -o out.txt', { cwd, input })).toMatch(message);
  expect(readdirSync(cwd)).toEqual([]);
});

test('a format refuses what it cannot hold', async () => {
  expect(await failure('gw-segments cat --to txt', { input: STREAM })).toContain('can store only one list');
  expect(await failure('gw-segments invert -o x.xml', { cwd: folderWith(), input: '0 1\n' })).toContain(
    'cannot store the time -inf',
  );
});

test('a path that HDF5 lacks, or that leads through a list, names the flag to mend', async () => {
  const options = { cwd: folderWith(), input: '0 1\n' };
  await output('gw-segments cat -o f.h5', options);
  expect(await failure('gw-segments cat f.h5 --input-path no', options)).toContain('omit --input-path');
  expect(await failure('gw-segments cat -o f.h5 --append --path segments/a', options)).toContain(
    'another --name or --path',
  );
});

test.each(['ndjson', 'json', 'txt', 'csv', 'xml.gz', 'h5'])(
  'appends to, and replaces the segments of, %s',
  async (suffix) => {
    const cwd = folderWith();
    const write = (segment, how) => `echo ${segment} | gw-segments cat --name H1:A:1 -o f.${suffix} ${how}`;
    const active = async (line) =>
      Object.values(await flagsFrom(`${line} && gw-segments cat f.${suffix}`, { cwd })).map(
        (flag) => flag.active,
      );
    expect(await active(`${write('0 1', '--append')} && ${write('2 3.5', '--append')}`)).toEqual([
      [
        [0, 1],
        [2, 3.5],
      ],
    ]);
    expect(await active(write('7 8', '--replace-segments'))).toEqual([[[7, 8]]]);
  },
);

test('appending keeps comments, layout and other tables', async () => {
  const definer = readFileSync(join(ROOT, 'examples/data/segments-definer.xml'));
  const cwd = folderWith({ 'a.txt': '# mine\n0 10 10', 'd.xml': definer });
  expect(await output('echo 20 25 | gw-segments cat -o a.txt --append && cat a.txt', { cwd })).toBe(
    '# mine\n0 10 10\n20 25 5\n',
  );
  await output(
    'gw-segments cat a.txt --name A -o d.xml --append && gw-segments cat a.txt --name B -o d.xml --replace-segments',
    { cwd },
  );
  expect(await records('gw-segments definer d.xml', { cwd })).toHaveLength(3);
  expect(await records('gw-segments info d.xml', { cwd })).toMatchObject([{ flag: 'B', livetime: 15 }]);
});

test.each([
  ['f.xml', '<LIGO_LW><Table Name="segment:table">', '0 1'],
  ['f.xml', '<LIGO_LW></LIGO_LW>', '0 inf'],
  ['f.xml', '0 1\n', '0 1'],
  ['f.txt', 'start duration\n0 5\n7 9\n', '0 1'],
  ['f.csv', 'end,start\n1,0\n', '0 1'],
])('a failed append leaves %s with %j as it was', async (name, content, input) => {
  const cwd = folderWith({ [name]: content });
  await failure(`gw-segments cat -o ${name} --append`, { cwd, input });
  expect([readdirSync(cwd), readFileSync(join(cwd, name), 'utf8')]).toEqual([[name], content]);
});

test('of jobs that append at once, each is wholly in the file or says that it failed', async () => {
  const cwd = folderWith({ 'f.txt': '0 1\n' });
  const succeeded = await output(
    'for n in 2 4 6; do (echo $n $((n+1)) | gw-segments cat -o f.txt --append && echo $n $((n+1))) & done; wait',
    { cwd },
  );
  expect(succeeded).not.toBe('');
  expect(readFileSync(join(cwd, 'f.txt'), 'utf8').split('\n').sort()).toEqual(
    `0 1\n${succeeded}`.split('\n').sort(),
  );
});
