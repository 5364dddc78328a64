import fc from 'fast-check';
import { expect, it } from 'vitest';
import { coalesce } from '../../../src/lib/segments/algebra.js';
import { listOf } from '../../../src/lib/segments/list.js';
import { markedTrials, offSourceWithin } from '../../../src/lib/segments/off-source.js';

const upTo = (most) => fc.bigInt(0n, BigInt(most));

it('gives what adding trials one at a time, on alternate sides, gives', () => {
  const cases = fc.tuple(
    upTo(60),
    fc.bigInt(1n, 7n),
    upTo(60),
    upTo(20),
    fc.nat(30),
    fc.nat(8),
    fc.boolean(),
  );
  const property = fc.property(cases, ([start, length, tail, padding, maxTrials, minTrials, symmetric]) => {
    const end = start + length + tail;
    let [low, high, trials] = [start - padding, start + length + padding, 0];
    const fits = low >= 0n && high <= end;
    for (let turn = 0; turn < 60; turn++) {
      const [left, right] = [low - length >= 0n, high + length <= end];
      if (symmetric && !(left && right && trials + 2 <= maxTrials)) break;
      if (right && trials < maxTrials) [high, trials] = [high + length, trials + 1];
      if (left && trials < maxTrials) [low, trials] = [low - length, trials + 1];
    }
    const found = offSourceWithin([0n, end], [start, start + length], {
      padding,
      maxTrials,
      minTrials,
      symmetric,
    });
    expect(found?.segment).toEqual(fits && trials >= minTrials ? [low, high] : undefined);
  });
  fc.assert(property, { seed: 3, numRuns: 2000 });
});

it('masks just the trials that share time with a veto', () => {
  const vetoes = fc.array(fc.tuple(upTo(70), fc.bigInt(1n, 9n)).map(([at, length]) => [at, at + length]));
  const property = fc.property(vetoes, (segments) => {
    const { bins, vetoed } = markedTrials([30n, 36n], listOf([[0n, 66n]]), 0n, coalesce(listOf(segments)));
    const expected = Array.from(bins.starts, (start) =>
      segments.some(([a, b]) => a < start + 6n && b > start),
    );
    expect(vetoed).toEqual(expected);
  });
  fc.assert(property, { seed: 4 });
});
