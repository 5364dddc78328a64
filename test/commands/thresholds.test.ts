/** What counts as found, and a volume-time's threshold against the candidates'. */
import { expect, test } from 'vitest';
import { isFalseAlarmRate } from '../../src/lib/quantities/false-alarms.js';
import { folderWith, records, sh, toNdjson } from '../support/run.js';
import { expectNear } from '../support/searches.js';

test('which names are rates', () => {
  const rates = ['far', 'far_gstlal', 'pycbc_far', 'cwb-bbh_far', 'FAR (Hz)', 'false_alarm_rate'];
  const others = ['fap', 'ifar', 'ifar_gstlal', 'log10_far', 'p_value', 'rate', 'snr-far', '-far'];
  expect([...rates, ...others].filter(isFalseAlarmRate)).toEqual(rates);
});

test.each([
  ['snr', '9,8,7,', 8],
  ['pycbc_far', '1e-9,1e-8,1e-3,inf', 1e-8],
  ['fap', '0,0.01,0.5,nan', 0.01],
])('%s and a threshold say which were found', async (name, values, threshold) => {
  const input = `distance,${name}\n${values
    .split(',')
    .map((value, row) => `${row + 1},${value}\n`)
    .join('')}`;
  const line = `gw-upperlimit volume --statistic ${name} --threshold ${threshold} --distribution volume --max-param 4`;
  const [result] = await records(line, { input });
  expect(result).toMatchObject({ found: 2, missed: 2, statistic: name, threshold });
  expectNear(result.volume, ((4 / 3) * Math.PI * 64) / 2, { rel: 1e-9 });
});

test("an ordinary table's rates are per second, and are not passed over in silence", async () => {
  const rows = Array.from({ length: 200 }, (_, i) => ({
    x: (i + 0.5) / 200,
    sampling_pdf: 1,
    far: i % 2 ? 1e-8 : 1e-7,
  }));
  const cwd = folderWith({ 'inj.ndjson': toNdjson(rows) });
  const line =
    'gw-population mixture -b 0,1 --mean 0.5 --std 0.1 | gw-rate vt --each --volume 1 --injections inj.ndjson --total-injections 200';
  expectNear((await records(`${line} --far-threshold 1`, { cwd }))[0].vt, 0.5, { rel: 1e-3 });
  expect((await sh(line, { cwd })).stderr).toContain(
    'every injection counts as found, regardless of its far',
  );
});

const CANDIDATES = toNdjson(
  Array.from({ length: 20 }, (_, i) => ({ snr: 8 + i / 10, far: 3e-8 / 1.2 ** i, f_over_b: 1 + i })),
);
const LOUD = toNdjson(Array.from({ length: 20 }, (_, i) => ({ snr: 9 + i, far: 1e-9 / 2 ** i })));

test.each([
  ['posterior', { statistic: 'snr', threshold: 8 }, /^$/],
  ['posterior', { statistic: 'snr', threshold: 9 }, /threshold snr 9, but 10 of 20 .* too high/],
  ['sample -n 2', { statistic: 'snr', threshold: 9 }, /too high/],
  ['posterior', { statistic: 'snr', threshold: 6 }, /quietest of 20 candidates is at 8, .* too low/],
  ['posterior', { statistic: 'far', threshold: 1, threshold_unit: 'yr^-1' }, /^$/],
  [
    'posterior',
    { statistic: 'far', threshold: 0.1, threshold_unit: 'yr^-1' },
    /13 of 20 .* in Hz.* too high/,
  ],
  ['posterior', { statistic: 'likelihood', threshold: 5 }, /have no likelihood, so check/],
  [
    'posterior @ snr --threshold 8.5',
    { statistic: 'snr', threshold: 8 },
    /cut at 8.5, so the rate is too low/,
  ],
  ['posterior @ far --threshold 2e-8', { statistic: 'snr', threshold: 8 }, /cut at far 2e-8/],
])('gw-rate %s with a volume at %j', async (verb, stated, message) => {
  const cwd = folderWith({
    'vt.ndjson': toNdjson([{ vt: 2, ...stated }]),
    'c.ndjson': CANDIDATES,
    'loud.ndjson': LOUD,
  });
  const flags = verb.replace('@', '--background c.ndjson --injections loud.ndjson --statistic');
  const { stderr, code } = await sh(`gw-rate ${flags} c.ndjson --vt-file vt.ndjson`, { cwd });
  expect(code, stderr).toBe(0);
  expect(stderr).toMatch(message);
});

test("chi-p-prior knows the names in GWTC-1's release", async () => {
  const sample = {
    m1_detector_frame_Msun: 20,
    m2_detector_frame_Msun: 10,
    spin1: 0.5,
    spin2: 0.3,
    costilt1: 0.6,
    costilt2: -1,
  };
  const [result] = await records('gw-population chi-p-prior', { input: toNdjson([sample]) });
  expectNear(result, { chi_eff: 0.1, chi_p: 0.4 }, { rel: 1e-12 });
});
