// @module-tag long
/** The screened search gives the triggers of --full-snr. scripts/check-screening.js shows it on many more. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { seededRandom } from '../../src/lib/numeric/random.js';
import { output, toNdjson } from '../support/run.js';
import { seriesText } from '../support/series.js';

const RATE = 1024;
let cwd;

/** A frame of plain noise, one with a mild glitch, one with a loud one, and one that is too loud for 16 bits. */
function whiteData() {
  const random = seededRandom(1);
  const samples = Array.from({ length: 56 * RATE }, () => random.normal());
  for (const [atS, height, hz] of [
    [20, 4, 90],
    [33, 25, 300],
    [52, 2000, 60],
  ]) {
    for (let n = -50; n <= 50; n++)
      samples[atS * RATE + n] += height * Math.exp(-((n / 8) ** 2)) * Math.cos((2 * Math.PI * hz * n) / RATE);
  }
  return seriesText(samples, { rate: RATE, ifo: 'H1', sizes: [8 * RATE] });
}

beforeAll(async () => {
  cwd = mkdtempSync(join(tmpdir(), 'gwkit-test-'));
  // Neither count is a multiple of the eight templates that are screened together.
  const bank = (count, mass1, step) =>
    toNdjson(Array.from({ length: count }, (_, k) => ({ mass1: mass1 + step * k, mass2: mass1 })));
  writeFileSync(join(cwd, 'light'), bank(11, 4, 0.01));
  writeFileSync(join(cwd, 'heavy'), bank(19, 30, 2));
  writeFileSync(join(cwd, 'white'), whiteData());
  await output(`gw-svd-bank build -q light heavy --psd aLIGO --flow 30 --sample-rate ${RATE} -o bank.h5`, {
    cwd,
  });
});
afterAll(() => rmSync(cwd, { recursive: true }));

test.each([
  ['--snr-threshold 3.2 --peak-window 0', 2000],
  ['--snr-threshold 5 --snr-series-threshold 5', 60],
])('screening changes no byte: %s', async (flags, leastTriggers) => {
  const [screened, full] = await Promise.all(
    ['', '--full-snr'].map((mode) => output(`gw-filter -q white --bank bank.h5 ${flags} ${mode}`, { cwd })),
  );
  expect(full.match(/"coa_phase":-?\d/g).length).toBeGreaterThan(leastTriggers);
  expect(screened.split('\n')).toEqual(full.split('\n'));
});
