import { expect, it } from 'vitest';
import { decompose, reversedSlice } from '../../../src/lib/bank/decompose.js';
import { phasesDependOnPsd } from '../../../src/lib/bank/svd-bank.js';
import { timeSlices } from '../../../src/lib/bank/time-slices.js';
import { smoothPsd } from '../../../src/lib/bank/whitening.js';
import { multiply, transposed } from '../../../src/lib/numeric/matrix.js';

it.each([1.4, 5, 30])(
  'the slices of %d solar masses join, and each rate holds its part of the chirp',
  (mass) => {
    const rules = { padding: 1.5, samplesMin: 64, samplesMax256: 1024, samplesMax64: 2048, samplesMax: 4096 };
    const binary = { mass1: mass, mass2: mass, spin1z: 0, spin2z: 0 };
    const slices = timeSlices([binary], { fLowHz: 20, topRateHz: 2048, extraS: 0 }, rules);
    const chirpMassS = 4.925491e-6 * mass * 2 ** -0.2;
    const newtonianS = (hz) => (5 / 256) * chirpMassS ** (-5 / 3) * (Math.PI * hz) ** (-8 / 3);
    expect(slices.at(-1).endS).toBeGreaterThan(newtonianS(20));
    slices.slice(1).forEach(({ startS, rateHz }, index) => {
      expect(startS).toBe(slices[index].endS);
      expect(startS).toBeGreaterThan(newtonianS(rateHz / 2));
    });
  },
);

/** 20 rows, each a mixture of the same 8 cosines. */
const TEMPLATES = {
  rows: 20,
  columns: 64,
  values: new Float64Array(20 * 64).map((_, at) => {
    const [row, sample] = [Math.floor(at / 64), at % 64];
    let sum = 0;
    for (let k = 1; k <= 8; k++) sum += Math.sin(k * k * (row + 1)) * Math.cos((Math.PI * k * sample) / 32);
    return sum / 12;
  }),
};

it('a decomposition finds the rank of its templates, and gives them back', () => {
  const { basis, mix } = decompose(TEMPLATES, 0.9999);
  expect(basis.rows).toBe(8);
  expect([...multiply(transposed(mix), basis).values]).toEqual(
    [...TEMPLATES.values].map((value) => expect.closeTo(value, 6)),
  );
});

it.each([0.9999, undefined])('a reversed slice holds the conjugates, backward: tolerance %s', (tolerance) => {
  const { basis, mix } = reversedSlice(decompose(TEMPLATES, tolerance));
  const { values } = mix ? multiply(transposed(mix), basis) : basis;
  // The real and imaginary rows of the first template.
  expect(values[60]).toBeCloseTo(TEMPLATES.values[3], 6);
  expect(values[64 + 60]).toBeCloseTo(-TEMPLATES.values[64 + 3], 6);
});

it('smoothing takes a narrow line out of a PSD', () => {
  const values = new Float64Array(4 * 128).fill(4).fill(1e6, 239, 242);
  const { inverseAsd } = smoothPsd({ kind: 'spectrum', f0Hz: 0, deltaFHz: 0.25, values, fields: {} }, 100);
  expect(inverseAsd.every((value) => Math.abs(value - 0.5) < 1e-12)).toBe(true);
});

it.each([
  [{ approximant: 'IMRPhenomD', phaseReference: 'model' }, -0.01, false],
  [{ approximant: 'IMRPhenomD' }, -0.01, true],
  [{ approximant: 'TaylorF2' }, -0.01, false],
  [{}, -0.01, true],
  [{}, 0, false],
])('the phases of a bank with %j and coalescence at %d s depend on its PSD: %s', (bank, endS, depends) => {
  expect(phasesDependOnPsd({ ...bank, templates: [{ endS }] })).toBe(depends);
});
