import fc from 'fast-check';
import { expect, test } from 'vitest';
import { clusterMask } from '../../../src/lib/query/cluster.js';
import { columnNamed } from '../../../src/lib/quantities/derived.js';
import { IdMap } from '../../../src/lib/tables/ids.js';
import { cellsOf, rowsFromRecords } from '../../../src/lib/tables/rows.js';

test('clustering keeps what no near event beats', () => {
  const event = fc.record({
    group: fc.nat(1),
    seconds: fc.nat(5),
    nanoseconds: fc.nat(2),
    loudness: fc.nat(4),
  });
  const property = fc.property(
    fc.array(event, { maxLength: 30 }),
    fc.constantFrom(0, 1, 1e9, 2e9 - 1),
    (events, windowNs) => {
      const time = ({ seconds, nanoseconds }) => seconds * 1e9 + nanoseconds;
      const isBeaten = (a, index) =>
        events.some(
          (b, other) =>
            b.group === a.group &&
            Math.abs(time(a) - time(b)) <= windowNs &&
            (b.loudness - a.loudness || time(a) - time(b) || index - other) > 0,
        );
      const columns = Object.fromEntries(
        ['group', 'seconds', 'nanoseconds', 'loudness'].map((name) => [
          name,
          events.map((each) => each[name]),
        ]),
      );
      expect([...clusterMask(columns, windowNs)]).toEqual(
        events.map((each, index) => +!isBeaten(each, index)),
      );
    },
  );
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('an IdMap is a Map', () => {
  const id = fc.oneof(fc.integer({ min: -2, max: 12 }), fc.bigInt(2n ** 60n, 2n ** 60n + 2n));
  const property = fc.property(fc.array(id, { maxLength: 40 }), (ids) => {
    const [map, plain] = [new IdMap(), new Map()];
    for (const old of ids) {
      expect(map.get(old)).toBe(plain.get(old));
      if (plain.has(old)) continue;
      map.set(old, plain.size);
      plain.set(old, plain.size);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('closed forms of coherent and injection quantities', () => {
  const value = (table, record, name) => cellsOf(columnNamed(rowsFromRecords([record], table), name))[0];
  const coherent = {
    ifos: 'H1L1',
    snr: 4,
    snr_h1: 3,
    snr_l: 4,
    chisq: 10,
    chisq_dof: 20,
    chisq_h1: 6,
    chisq_l: 8,
    sngl_chisq_dof: 4,
  };
  const names = ['coinc_snr', 'null_snr', 'bestnr', 'reduced_coinc_chisq', 'null_chisq', 'reduced_chisq_l'];
  expect(names.map((name) => value('multi_inspiral', coherent, name))).toEqual([5, 3, 4, 2.5, 2, 2]);
  expect(value('sim_inspiral', { spin1x: 3, spin1y: 4, spin1z: 12 }, 'spin1')).toBe(13);
  expect(value('sim_inspiral', { distance: 50, mchirp: 1.4 * 2 ** -0.2 }, 'chirp_distance')).toBeCloseTo(
    50,
    12,
  );
  expect(() => value(undefined, { duration: 1, central_freq: 1 }, 'q')).toThrow(
    /sngl_burst rows, name their table/,
  );
});
