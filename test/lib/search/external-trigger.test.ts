import { expect, test } from 'vitest';
import { analyzableTime, trialRows } from '../../../src/lib/search/external-trigger.js';
import { plainFlag } from '../../../src/lib/segments/flag.js';
import { listOf } from '../../../src/lib/segments/list.js';

const flag = (ifo, start, end) => ({ ...plainFlag(listOf([[start, end]])), ifo, source: 'a' });
const flags = [flag('V1', 0n, 1n), flag('H1', 25n, 26n)];

test('detectors come in order of sensitivity, and each list must have one', () => {
  expect([...analyzableTime(flags, ['H1', 'V1']).keys()]).toEqual(['H1', 'V1']);
  expect(() => analyzableTime([...flags, flag(undefined, 0n, 1n)], [])).toThrow('H1=FILE');
});

test('only the vetoes of the network cost trials', async () => {
  const search = {
    labels: {},
    onSource: [10n, 20n],
    offSource: listOf([[0n, 30n]]),
    padding: 0n,
    ifos: 'H1,L1',
  } as const;
  const { value } = await trialRows([search], flags).next();
  expect(value.columns.find(({ name }) => name === 'vetoed').values).toEqual([false, false, true]);
});
