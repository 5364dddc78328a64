import { expect, it } from 'vitest';
import { planSearch } from '../../../src/lib/pipeline/filter/search.js';
import { coverSignals, signalsIn } from '../../../src/lib/pipeline/strain/injections.js';
import { withHorizon } from '../../../src/lib/pipeline/strain/spectra.js';
import { drawInjections } from '../../../src/lib/signal/draw-injections.js';

const START = 10n ** 18n;
const DRAW = {
  ...{ mass1: [30, 40], mass2: [30, 40], massDistribution: 'uniform', maxSpin1: 0.5, maxSpin2: 0 },
  ...{ distanceMpc: [1, 100], distribution: 'volume', distributionParam: 'distance' },
  ...{ approximant: 'IMRPhenomD', fLower: 20, seed: 1 },
};
const SCHEDULE = { start: START, durationS: 64, count: 2, timeInterval: 0 };

it('draws in the middle of each step, and a fixed angle changes no other value', () => {
  const drawn = [...drawInjections(DRAW, SCHEDULE)];
  expect(drawn.map(({ time }) => Number(time - START) / 1e9)).toEqual([16, 48]);
  expect([...drawInjections({ ...DRAW, ra: 1 }, SCHEDULE)]).toEqual(
    drawn.map((each) => ({ ...each, ra: 1 })),
  );
});

it('counts the usable samples that each signal lies in', async () => {
  const coverage = signalsIn('H1', [...drawInjections(DRAW, SCHEDULE)], 'injections');
  const block = {
    kind: 'series',
    start: START,
    rateHz: 256,
    samples: new Float64Array(32 * 256),
    fields: {},
  };
  block.samples.fill(NaN, 15 * 256, 16 * 256);
  const pairs = coverSignals([block], coverage, 'injections');
  while (!(await pairs.next()).done);
  const [[first, inside], [, outside]] = coverage;
  expect(inside / 256).toBeCloseTo(Number(first.end - first.start) / 1e9 - 1, 1);
  expect(outside).toBe(0);
});

it('gives a horizon that falls as the ASD and the SNR rise', () => {
  const horizon = (level, horizonSnr) => {
    const psd = {
      kind: 'spectrum',
      f0Hz: 0,
      deltaFHz: 1,
      values: new Float64Array(2048).fill(level),
      fields: {},
    };
    const settings = { horizonMasses: [1.4], horizonApproximant: 'TaylorF2', horizonFlow: 20, horizonSnr };
    return withHorizon(psd, settings, true).fields.horizon_mpc;
  };
  expect(horizon(1e-46, 8) / horizon(9e-46, 16)).toBeCloseTo(6, 10);
});

it('plans a search at the highest rate and lowest threshold, or for one template', () => {
  const bank = (rateHz, snrThreshold, ...ids) => ({
    slices: [{ rateHz }],
    snrThreshold,
    templates: ids.map((id) => ({ id })),
  });
  const banks = [bank(1024, 5, 1), bank(512, 4, 2, 3)];
  expect(planSearch(banks, { emit: 'triggers' })).toMatchObject({ dataHz: 1024, snrThreshold: 4 });
  expect(planSearch(banks, { emit: 'snr', template: 3 })).toMatchObject({
    banks: [banks[1]],
    dataHz: 512,
    seriesOf: 1,
  });
  expect(() => planSearch(banks, { emit: 'snr' })).toThrow(/needs --template/);
});
