/** The algebra against a model in which a list is the set of ticks that it covers. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as algebra from '../../../src/lib/segments/algebra.js';
import * as combine from '../../../src/lib/segments/combine.js';
import { pad, round } from '../../../src/lib/segments/edges.js';
import { ALL_TIME, containsTime, listOf, livetimeOf, segmentsOf } from '../../../src/lib/segments/list.js';
import { invertFlag, protractFlag } from '../../../src/lib/segments/transform.js';
import { GPS_INFINITY } from '../../../src/lib/time/gps.js';

// Ticks of a nanosecond at today's GPS times, which doubles could not tell apart.
const ORIGIN = 1_400_000_000_000_000_000n;
const TICKS = Array.from({ length: 60 }, (_, tick) => tick - 15);

const pairs = fc.array(
  fc.tuple(fc.nat(24), fc.nat(6)).map(([start, length]) => [start, start + length]),
  { maxLength: 7 },
);
const flags = fc.record({ known: pairs, active: pairs });
const list = (segments) => listOf(segments.map((ends) => ends.map((tick) => ORIGIN + BigInt(tick))));
const flag = ({ known, active }) => ({ known: list(known), active: list(active), metadata: {} });
const has = (segments, tick) => segments.some(([start, end]) => start <= tick && tick < end);
const knows = ({ known }, tick) => known.length === 0 || has(known, tick);

/** The list must be just the coalesced form of the ticks that pass. */
function expectTicks(actual, passes) {
  const runs = [];
  for (const tick of TICKS.filter(passes)) {
    if (runs.at(-1)?.[1] === tick) runs.at(-1)[1]++;
    else runs.push([tick, tick + 1]);
  }
  expect(segmentsOf(actual)).toEqual(segmentsOf(list(runs)));
}

const forAll = (...parts) => fc.assert(fc.property(...parts), { seed: 1, numRuns: 300 });

test('set operations on any lists', () =>
  forAll(pairs, pairs, (a, b) => {
    const [x, y] = [list(a), list(b)];
    expectTicks(algebra.coalesce(x), (t) => has(a, t));
    expectTicks(algebra.union([x, y]), (t) => has(a, t) || has(b, t));
    expectTicks(algebra.intersect(x, y), (t) => has(a, t) && has(b, t));
    expectTicks(algebra.subtract(x, y), (t) => has(a, t) && !has(b, t));
    expectTicks(algebra.xor(x, y), (t) => has(a, t) !== has(b, t));
    expectTicks(algebra.complement(algebra.complement(x)), (t) => has(a, t));
    expect(segmentsOf(x), 'an operand was changed').toEqual(segmentsOf(list(a)));
  }));

test('votes', () =>
  forAll(fc.array(pairs, { maxLength: 5 }), fc.integer({ min: 1, max: 6 }), (lists, count) =>
    expectTicks(
      algebra.inAtLeast(lists.map(list), count),
      (t) => lists.filter((a) => has(a, t)).length >= count,
    ),
  ));

test('membership, livetime and the four tests', () =>
  forAll(pairs, pairs, (a, b) => {
    const [x, y] = [list(a), list(b)];
    const tidy = algebra.coalesce(x);
    expect(TICKS.map((t) => containsTime(tidy, ORIGIN + BigInt(t)))).toEqual(TICKS.map((t) => has(a, t)));
    expect(livetimeOf(tidy)).toBe(BigInt(TICKS.filter((t) => has(a, t)).length));
    const overlap = TICKS.some((t) => has(a, t) && has(b, t));
    const touch = TICKS.some((t) => has(a, t) && (has(b, t - 1) || has(b, t + 1)));
    expect(algebra.contains(x, y)).toBe(TICKS.every((t) => has(a, t) || !has(b, t)));
    expect(algebra.intersects(x, y)).toBe(overlap);
    expect(algebra.connects(x, y)).toBe(touch && !overlap);
    expect(algebra.areDisjoint(x, y)).toBe(!touch && !overlap);
  }));

test('flags, some of them plain lists', () =>
  forAll(flags, flags, (a, b) => {
    const both = [flag(a), flag(b)];
    const isPlain = a.known.length + b.known.length === 0;
    const common = (t) => knows(a, t) && knows(b, t);
    for (const [operation, passes] of [
      [combine.subtractFlags, (t) => has(a.active, t) && !has(b.active, t)],
      [combine.xorFlags, (t) => has(a.active, t) !== has(b.active, t)],
    ]) {
      const { flag: result, lost } = operation(both);
      expectTicks(result.known, (t) => !isPlain && common(t));
      expectTicks(result.active, (t) => passes(t) && common(t));
      expectTicks(lost, (t) => passes(t) && !common(t));
    }
    const met = combine.intersectFlags(both);
    const waits = (p, q, t) => has(p.active, t) && !has(q.active, t) && !knows(q, t);
    expectTicks(met.flag.known, (t) => !isPlain && common(t));
    expectTicks(met.flag.active, (t) => has(a.active, t) && has(b.active, t));
    expectTicks(met.lost, (t) => waits(a, b, t) || waits(b, a, t));
    const united = combine.uniteFlags(both).flag;
    expectTicks(
      united.known,
      (t) => !isPlain && [a, b].some(({ known, active }) => has(known.length > 0 ? known : active, t)),
    );
    expectTicks(united.active, (t) => has(a.active, t) || has(b.active, t));
    expectTicks(combine.cascadeFlags(both).active, (t) => has((has(b.known, t) ? b : a).active, t));
    expectTicks(
      invertFlag(both[0], list([[0, 20]])).active,
      (t) => t >= 0 && t < 20 && knows(a, t) && !has(a.active, t),
    );
  }));

test('protracting dilates and contracting erodes, and neither turns a segment over', () =>
  forAll(flags, fc.integer({ min: 1, max: 6 }), (a, by) => {
    const near = (t) => TICKS.filter((other) => Math.abs(other - t) <= by);
    expectTicks(
      protractFlag(flag(a), BigInt(by)).flag.active,
      (t) => knows(a, t) && near(t).some((other) => has(a.active, other)),
    );
    expectTicks(protractFlag(flag(a), BigInt(-by)).flag.active, (t) =>
      near(t).every((other) => has(a.active, other)),
    );
  }));

test('open ends stay open, negative times round the right way, and overflow is refused', () => {
  expect(segmentsOf(pad(ALL_TIME, -5n, 5n))).toEqual(segmentsOf(ALL_TIME));
  expect(livetimeOf(ALL_TIME)).toBe(GPS_INFINITY);
  const negative = listOf([[-2_500_000_000n, -500_000_000n]]);
  expect(segmentsOf(round(negative, 'outwards'))).toEqual([[-3_000_000_000n, 0n]]);
  expect(segmentsOf(round(negative, 'inwards'))).toEqual([[-2_000_000_000n, -1_000_000_000n]]);
  expect(() => pad(list([[0, 1]]), 0n, GPS_INFINITY - 1n)).toThrow('out of the range');
});
