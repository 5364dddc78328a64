import referenceErfc from '@stdlib/math-base-special-erfc';
import referenceErfcinv from '@stdlib/math-base-special-erfcinv';
import referenceGammainc from '@stdlib/math-base-special-gammainc';
import referenceGammaln from '@stdlib/math-base-special-gammaln';
import { expect, test } from 'vitest';
import { evenlySpaced, integrate, integrateSmooth } from '../../../src/lib/numeric/quadrature.js';
import { findPeak, findPositiveRoot, findRoot } from '../../../src/lib/numeric/roots.js';
import { erfc, lnGamma, normalQuantile } from '../../../src/lib/numeric/special.js';
import { gammaP, gammaQ } from '../../support/gamma.js';

const relative = (ours: number, theirs: number) => (ours === theirs ? 0 : Math.abs(ours / theirs - 1));

test('ln Gamma, erfc and the normal quantile agree with @stdlib', () => {
  for (const x of evenlySpaced(-20, 20, 401).map(Math.exp)) {
    expect(Math.abs(lnGamma(x) - referenceGammaln(x))).toBeLessThan(3e-14 * (1 + Math.abs(lnGamma(x))));
  }
  for (const x of evenlySpaced(-6, 26, 1001)) expect(relative(erfc(x), referenceErfc(x))).toBeLessThan(1e-13);
  for (const p of [1e-300, 1e-30, 1e-5, 0.05, 0.3, 0.49, 0.6, 0.95, 0.999]) {
    expect(relative(normalQuantile(p), -Math.SQRT2 * referenceErfcinv(2 * p))).toBeLessThan(1e-13);
  }
});

test('both tails of the incomplete gamma function agree with @stdlib', () => {
  for (const shape of [0.1, 0.5, 1, 3.5, 14, 61]) {
    for (const z of evenlySpaced(-7, 12, 39)) {
      const x = Math.max(1e-3, shape + z * Math.sqrt(shape));
      expect(relative(gammaP(shape, x), referenceGammainc(x, shape))).toBeLessThan(1e-10);
      expect(relative(gammaQ(shape, x), referenceGammainc(x, shape, true, true))).toBeLessThan(1e-10);
    }
  }
});

// Here @stdlib is wrong in the second digit: it gives P(1001, 1001) as 0.4916.
test('at large shapes it agrees with scipy', () => {
  expect(relative(gammaP(1001, 900), 0.0004906327328575949)).toBeLessThan(1e-11);
  expect(relative(gammaP(1001, 1001), 0.5042031431105558)).toBeLessThan(1e-11);
  expect(relative(gammaQ(1001, 1200), 1.553146982114243e-9)).toBeLessThan(1e-11);
  expect(relative(gammaP(100001, 99000), 0.0007492003083298803)).toBeLessThan(1e-11);
  expect(relative(gammaQ(100001, 102000), 1.6844221245946031e-10)).toBeLessThan(1e-11);
});

test('quadrature gives closed forms, across a kink and a singular end too', () => {
  expect(integrateSmooth((x) => x ** 9, 0, 2, 5)).toBeCloseTo(102.4, 11);
  expect(integrate((x) => Math.abs(x - 0.3), [0, 1])).toBeCloseTo(0.29, 10);
  expect(integrate((x) => x ** -0.5, [0, 1])).toBeCloseTo(2, 9);
});

test('roots and peaks are found', () => {
  expect(findRoot(Math.cos, 0, 3)).toBeCloseTo(Math.PI / 2, 14);
  expect(findRoot((x) => (x < 0.3 ? -Infinity : 1), 0, 1)).toBeCloseTo(0.3, 14);
  expect(() => findRoot(Math.exp, 0, 1)).toThrow('no root');
  expect(findPositiveRoot((x) => Math.log(x) + 200, 1) * Math.exp(200)).toBeCloseTo(1, 11);
  expect(findPeak((x) => x * Math.exp(-x), 0, 30)).toBeCloseTo(1, 7);
});
