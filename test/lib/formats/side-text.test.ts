// @module-tag long
import { describe, expect, test } from 'vitest';
import { folderWith, output } from '../../support/run.js';

/** The flags for the main input, and its rows of times and values. */
const MAIN_INPUTS = {
  semicolons: [`--input-delimiter ';' --decimal-comma`, (time) => `${time};1`.replace('.', ',')],
  colons: ['--input-delimiter : --decimal-comma', (time) => `${time}:1`.replace('.', ',')],
  spaces: ['--input-delimiter space --from txt', (time) => `${time} 1`],
  commas: ['--input-delimiter , --from csv', (time) => `${time},1`],
};

/** Each holds the segment from 100.5 to 102, and perhaps others outside the data. */
const ORDINARY = [
  '100.500 102.000\n',
  'start,end\n100.5,102\n',
  '100.5, 102\n',
  '100,5;102\n',
  '1980-01-06 00:01:40.5,1980-01-06 00:01:42\n',
  '{"start":100.5,"end":102}\n',
];

const WRITTEN_ALIKE = [
  ['semicolons', '100,500;102,000\n'],
  ['semicolons', '0.5;1\n100,5;102\n'],
  ['semicolons', `${'1;2\n'.repeat(200)}100,5;102\n`],
  ['semicolons', 'start,end\n"100,5","102"\n'],
  ['colons', '100,5:102,0\n'],
  ['colons', 'start : end\n100,500 : 102\n'],
];

async function run(command, style, side) {
  const [flags, rowAt] = MAIN_INPUTS[style];
  const input = [100, 100.5, 101, 101.5, 102].map((time) => `${rowAt(time)}\n`).join('');
  const line = `${command} side ${flags} --input-columns time,value --to csv`;
  return output(line, { input, cwd: folderWith({ side }) });
}

describe.each(['gw-ligolw-cat --within', 'gw-whiten --emit strain --segments'])('%s', (command) => {
  const inside = 'time,value\n100.5,1\n101,1\n101.5,1\n';

  test.each(Object.keys(MAIN_INPUTS))('reads ordinary side files beside an input with %s', async (style) => {
    for (const side of ORDINARY) expect(await run(command, style, side), side).toBe(inside);
  });

  test.each(WRITTEN_ALIKE)('reads a side file that needs the flags for %s: %#', async (style, side) => {
    expect(await run(command, style, side)).toBe(inside);
  });

  test('takes 101,102 for a segment, even under --decimal-comma', async () => {
    expect(await run(command, 'semicolons', '101,102\n')).toBe('time,value\n101,1\n101.5,1\n');
  });
});
