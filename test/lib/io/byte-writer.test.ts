import { expect, test } from 'vitest';
import { ByteWriter, encodeText } from '../../../src/lib/io/byte-writer.js';
import { seededRandom } from '../../../src/lib/numeric/random.js';
import { shortenFloat32 } from '../../../src/lib/tables/cell.js';

const random = seededRandom(0);
const EDGES = [
  0,
  -0,
  1e-4,
  1e-6,
  1e-7,
  0.1,
  1,
  10,
  99999.95,
  100000.5,
  999999.97,
  1e6,
  2 ** 31 - 1,
  2 ** 31,
  NaN,
];
const doubles = Array.from({ length: 20000 }, (_, at) =>
  Number((random.normal() * 10 ** (random.integer(20) - 9)).toPrecision(1 + (at % 17))),
).concat(EDGES);

test('a decimal is written as String writes it, or not at all', () => {
  const out = new ByteWriter();
  const written = doubles.filter((value) => out.decimal(value) && (out.phrase(encodeText(' µs,')), true));
  expect(written.length).toBeGreaterThan(4000);
  expect(out.take().toString()).toBe(written.map((value) => `${value} µs,`).join(''));
});

test('a single is shortened to the first precision that names it', () => {
  const singles = doubles.map(Math.fround).filter(Boolean);
  const shortest = (value) =>
    [6, 7, 8, 9]
      .map((digits) => Number(value.toPrecision(digits)))
      .find((short) => Math.fround(short) === value);
  expect(singles.filter((value) => shortenFloat32(value) !== shortest(value))).toEqual([]);
});
