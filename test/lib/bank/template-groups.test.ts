import { expect, it } from 'vitest';
import { buildSubBanks } from '../../../src/lib/bank/build.js';
import { splitTemplateGroups, subdivide, withClipsAndIds } from '../../../src/lib/bank/template-groups.js';
import { unclippedRows } from '../../../src/lib/bank/split.js';
import { bankRowsOf } from '../../../src/lib/bank/template-rows.js';
import { matchProblem } from '../../../src/lib/bank/verify.js';
import { rowsFromRecords } from '../../../src/lib/tables/rows.js';

const pieceOf = (records) => ({
  rows: bankRowsOf(rowsFromRecords(records)),
  clipLeft: 0,
  clipRight: 0,
  source: 'bank',
});
const equalMasses = (...masses) => pieceOf(masses.map((mass) => ({ m1: mass, m2: mass })));
const massesIn = (pieces) => pieces.map((piece) => unclippedRows(piece).map(({ mass1 }) => mass1));

it('divides templates by model at a chirp mass of 1.73, and then by size', () => {
  // For equal masses the chirp mass is 0.8706 of each, so the boundary is at 1.987.
  const pieces = subdivide(equalMasses(1.98, 30, 2, 20, 10), { approximant: [] }, 2);
  expect(massesIn(pieces)).toEqual([[1.98], [2, 10], [20, 30]]);
  expect(pieces.map(({ approximant }) => approximant)).toEqual(['TaylorF2', 'IMRPhenomD', 'IMRPhenomD']);
});

it('keeps a named piece whole, and ends its templates at the Nyquist frequency', () => {
  const named = withClipsAndIds([equalMasses(1.4, 1.5, 5)], {
    clipleft: [1],
    clipright: [],
    bankId: ['3_0'],
  });
  const pieces = subdivide(named[0], { approximant: [], sampleRate: 512 }, 2);
  expect(massesIn(pieces)).toEqual([[1.5, 5]]);
  expect(pieces[0].rows.map(({ fFinalHz }) => fFinalHz)).toEqual([256, 256, 256]);
});

it('splits by a column under any of its names, and keeps each template once', () => {
  const rules = { approximant: [], n: 2, overlap: 2, groupByChi: 1, groupByMu: 1, numBanks: [1], fLow: 40 };
  const pieces = splitTemplateGroups([equalMasses(8, 5, 7, 6)], { ...rules, sortBy: 'mass_1' });
  expect(massesIn(pieces)).toEqual([
    [5, 6],
    [7, 8],
  ]);
});

it('refuses a PSD that starts above the templates before it builds anything', () => {
  const pieces = subdivide(equalMasses(30), { approximant: [] }, 2);
  const psd = {
    kind: 'spectrum',
    f0Hz: 50,
    deltaFHz: 1,
    values: new Float64Array(1000).fill(1e-46),
    fields: {},
  };
  expect(() => buildSubBanks(pieces, psd, { flow: 20 }, undefined)).toThrow(/PSD starts at 50 Hz/);
});

it('faults a poor match before a wrong norm', () => {
  const good = { template_id: 1, match: 0.99, norm: 1, sigma_ratio: 1 };
  const [poor, small] = [
    { ...good, template_id: 2, match: 0.9 },
    { ...good, template_id: 3, norm: 0.5 },
  ];
  expect(matchProblem([good], 0.97)).toBeUndefined();
  expect(matchProblem([good, small], 0.97)).toMatch(/template 3 has the norm 0.5000/);
  expect(matchProblem([good, small, poor], 0.97)).toMatch(/1 of 3 .* template 2 with 0.9000/);
});
