import { expect, test } from 'vitest';
import { records } from '../../support/run.js';

// The modes that version 0.1.0 gives. So few samples have a kernel that is wider than their range.
test.each([
  [[1, 2], 1],
  [[8.5, 5, 6], 5],
])('the mode of %j is %d', async (values, mode) => {
  expect(await records('gw-credible', { input: `x\n${values.join('\n')}\n` })).toMatchObject([{ mode }]);
});
