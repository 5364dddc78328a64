import { expect, it, vi } from 'vitest';
import { defineVerb } from '../../../src/lib/cli/command.js';
import { duration } from '../../../src/lib/cli/finite-times.js';
import { count, flag, fraction, list, number, odd, option, time } from '../../../src/lib/cli/options.js';
import { fillDefaults, parseValues } from '../../../src/lib/cli/call.js';
import { parseCommandLine } from '../../../src/lib/cli/parse.js';
import { UsageError } from '../../../src/lib/errors.js';

vi.stubGlobal('GWKIT_VERSION', '0');

const options = {
  offset: option('--offset <x>', 'offset', number, { default: '2' }),
  levels: list('--level <p>', 'levels', fraction),
  start: option('--start <time>', 'start', time),
  exact: flag('--exact', 'exact'),
};
const [first, second] = ['first', 'second'].map((name) =>
  defineVerb({ name, summary: name, options, examples: [], run: async () => {} }),
);

function parsed(line) {
  const command = { name: 'gw-x', summary: 'x', verbs: [first, second], defaultVerb: 'first' };
  const { verb, operands, given } = parseCommandLine(command, line.split(' '));
  fillDefaults(Object.values(options), given);
  return { verb: verb.name, operands, ...parseValues(options, given) };
}

it.each([
  ['a.xml', { verb: 'first', operands: ['a.xml'], offset: 2, levels: [], exact: false }],
  ['second a --exact -', { verb: 'second', operands: ['a', '-'], exact: true }],
  ['--offset 1 --offset -3e2', { offset: -300 }],
  ['--level 0.5,0.9 --level 1', { levels: [0.5, 0.9, 1] }],
  ['--start 1000000000.000000001', { start: 1000000000000000001n }],
  ['--start 1980-01-07', { start: 86400000000000n }],
])('reads %s', (line, values) => expect(parsed(line)).toMatchObject(values));

it.each([
  ['--ofset 1', /--offset\?/],
  ['--offset', /--offset/],
  ['--level 90', /^--level: .*0\.9/],
])('refuses %s as bad usage', (line, message) => {
  expect(() => parsed(line)).toThrow(UsageError);
  expect(() => parsed(line)).toThrow(message);
});

it.each([
  ['number', number, ['', 'nan', 'inf', '1x']],
  ['count', count, ['-1', '1.5', '1e30']],
  ['odd', odd, ['2', '-1']],
  ['fraction', fraction, ['0', '1.01']],
  ['duration', duration, ['-1', 'inf']],
])('the parser %s refuses what is out of its range', (_, parser, texts) => {
  expect(() => parser('1')).not.toThrow();
  for (const text of texts) expect(() => parser(text), text).toThrow();
});
