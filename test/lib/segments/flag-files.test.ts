import { expect, test } from 'vitest';
import { intersectFlags, subtractFlags } from '../../../src/lib/segments/combine.js';
import { chooseFlags, combineAll, combineByName } from '../../../src/lib/segments/flag-files.js';
import { plainFlag } from '../../../src/lib/segments/flag.js';
import { NO_TIME, listOf, segmentsOf } from '../../../src/lib/segments/list.js';
import { applyRow, flagsByCategory, storedFlags } from '../../../src/lib/segments/vetoes.js';

const flag = (name, start, end) => plainFlag(listOf([[start, end]]), name);
const brief = ({ name, active }) => [name, segmentsOf(active).join(' ')];
const file = { name: 'a', flags: [flag('H1:A:1', 0n, 10n), flag('H1:A:2', 5n, 20n)] };

test('the order of the patterns settles what is subtracted', () => {
  const chosen = chooseFlags([file], ['*:2', '*:1']);
  expect(brief(combineAll(chosen, { combine: subtractFlags }))).toEqual(['H1:A:2', '10,20']);
});

test('a list with no name goes with every flag', () => {
  const plain = { name: 'b', flags: [flag(undefined, 8n, 12n)] };
  expect(combineByName([file, plain], { combine: intersectFlags, sign: '&' }).map(brief)).toEqual([
    ['H1:A:1', '8,10'],
    ['H1:A:2', '8,12'],
  ]);
});

test('a veto with no version takes all versions, padded, into each cumulative category', () => {
  const row = { flag: 'H1:A', ifo: 'H1', category: 2, span: [0n, 100n], padding: [-1n, 3n] } as const;
  const stored = storedFlags(file.flags, ['H1:A', 'H1:B'], false);
  expect([...stored.keys()]).toEqual(['H1:A']);
  const vetoes = [applyRow(row, stored.get('H1:A')!, false)];
  expect(flagsByCategory(vetoes, [row], { category: [3, 1], cumulative: true }, NO_TIME).map(brief)).toEqual([
    ['H1:VETO_CAT1_CUMULATIVE:1', ''],
    ['H1:VETO_CAT3_CUMULATIVE:1', '0,23'],
  ]);
});
