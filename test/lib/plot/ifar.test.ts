import { expect, test } from 'vitest';
import { planIfar, poissonQuantile } from '../../../src/lib/plot/kinds/ifar.js';
import { rowsFromRecords } from '../../../src/lib/tables/rows.js';

test('Poisson quantiles are those of the tables', () => {
  const quantiles = (mean) => [0.025, 0.5, 0.975].map((share) => poissonQuantile(mean, share));
  expect([0.01, 1, 10, 100].map(quantiles)).toEqual([
    [0, 0, 0],
    [0, 1, 3],
    [4, 10, 17],
    [81, 100, 120],
  ]);
});

test('counts run down from the quietest, and the expected count is livetime over IFAR', () => {
  const request = { levels: [], xAxis: {}, yAxis: {} };
  const sample = rowsFromRecords([{ ifar: 1 }]);
  expect(() => planIfar(sample, request)).toThrow('--livetime');
  const group = { name: '', columns: new Map([['ifar', Float64Array.of(5, 0.1, 1)]]) };
  const [{ layers }] = planIfar(sample, { ...request, livetime: 2 * 31557600 }).draw([group]).panels;
  const [dots, line] = ['Candidates', 'Expected from noise'].map((name) =>
    layers.find((each) => each.name === name),
  );
  expect([...dots.x, ...dots.y]).toEqual([0.1, 1, 5, 3, 2, 1]);
  line.x.forEach((ifar, at) => expect(ifar * line.y[at]).toBeCloseTo(2, 10));
});
