import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../../src/lib/numeric/random.js';
import { failure, folderWith, output, records, sh, toNdjson } from '../../support/run.js';
import { expectNear } from '../../support/searches.js';

const mean = (rows, name) => rows.reduce((sum, row) => sum + row[name], 0) / rows.length;
const random = seededRandom(5);
const NORMAL = Array.from({ length: 600 }, () => ({ x: random.normal() }));
const samples = { input: toNdjson(NORMAL) };
const gaussian = (centre, more = {}) => ({
  names: ['z'],
  probit: false,
  bounds: [[0, 2]],
  w: [1],
  means: [[centre]],
  covs: [[[0.01]]],
  ...more,
});
const draw = { input: toNdjson([gaussian(0.5)]) };

describe('fit', () => {
  test('gives the same bytes on any number of threads, and others for another seed', async () => {
    const fit = (flags) => output(`gw-population fit -b -6,6 --draws 40 ${flags}`, samples);
    const one = await fit('--threads 1');
    expect(await fit('--threads 2')).toBe(one);
    expect(await fit('--seed 1')).not.toBe(one);
  });

  test("FIGARO's file and the stream hold the same draws", async () => {
    const through = (flags) =>
      records(
        `gw-population fit -b -6,6 --draws 5 --reassignments 50 ${flags} | gw-population eval --at 0,1`,
        samples,
      );
    const rows = await through('--to json');
    expectNear(rows, await through(''), { rel: 1e-12 });
    expectNear(
      rows.map(({ density }) => density),
      [0.399, 0.242],
      { abs: 0.08 },
    );
  });

  test('weights and a prior are applied', async () => {
    // A unit normal times e^x is one about 1.
    const input = toNdjson(NORMAL.map(({ x }) => ({ x, log_weight: x / 2 })));
    const rows = await records(
      "gw-population fit -b -6,6 --draws 10 --sample-prior 'exp(-x/2)' | gw-population sample -n 3000",
      { input },
    );
    expectNear(mean(rows, 'x'), 1, { abs: 0.2 });
  });

  test('each event gets a density, and a sample on a bound is kept', async () => {
    const input = 'event q\nA 1\nA 0.9\nA 0.8\nB 0.2\nB 0.3\nB 0.1\n';
    expect(await records('gw-population fit --draws 1', { input })).toMatchObject(
      ['A', 'B'].map((label) => ({ label, n_pts: 3, bounds: [[0, 1]] })),
    );
  });

  test('a failure leaves no file', async () => {
    const cwd = folderWith();
    expect(await failure('gw-population fit -b 0,6 -o draws.json', { ...samples, cwd })).toMatch(
      /outside the bounds.*--exclude-points/,
    );
    expect(existsSync(join(cwd, 'draws.json'))).toBe(false);
  });
});

describe('sample', () => {
  test('a density times a selection', async () => {
    const rows = await records("gw-population sample --density 'x*y' -c x,y -b 0,1 -b 0,2 --selection x");
    expectNear([mean(rows, 'x'), mean(rows, 'y')], [3 / 4, 4 / 3], { rel: 0.015 });
  });

  test('a narrow peak is not cut off', async () => {
    const rows = await records(
      "gw-population sample --density '1 + 10000*(abs(x - 0.3) < 0.00005)' -b 0,1 -n 200",
    );
    expectNear(rows.filter(({ x }) => Math.abs(x - 0.3) < 1e-4).length / 200, 0.5, { abs: 0.11 });
  });

  test('the median of draws passes over an odd one, and their mean does not', async () => {
    const input = toNdjson([0.5, 0.5, 1.7].map((centre) => gaussian(centre)));
    expectNear(mean(await records('gw-population sample', { input }), 'z'), 0.9, { abs: 0.02 });
    expectNear(mean(await records('gw-population sample --median', { input }), 'z'), 0.5, { abs: 0.005 });
  });
});

test('a marginal of a correlated Gaussian, at the rows of a file', async () => {
  const cwd = folderWith({ 'at.csv': 'name,b\npeak,2\nside,4\n' });
  const line =
    'gw-population mixture -c a,b -b -9,9,-9,9 --mean 1,2 --cov 1,1.5,1.5,4 --no-probit | gw-population eval -c b --at-file at.csv --gradient';
  const rows = await records(line, { cwd });
  expect(rows[1].name).toBe('side');
  const peak = 1 / Math.sqrt(8 * Math.PI);
  const side = peak * Math.exp(-0.5);
  expectNear(
    rows,
    [
      { density: peak, gradient_b: 0 },
      { density: side, gradient_b: -side / 2 },
    ],
    { abs: 1e-14 },
  );
});

test('a coarse grid gets a warning', async () => {
  const { stderr } = await sh(
    'gw-population mixture -b 0,1 --mean 0.53 --std 0.002 | gw-population eval -n 11',
  );
  expect(stderr).toContain('too coarse');
});

test('spin priors from component spins keep the other columns', async () => {
  const input = toNdjson([
    { id: 'a', mass_1: 20, mass_2: 10, a_1: 0.5, a_2: 0, cos_tilt_1: 0.6, cos_tilt_2: 1, prior: 7 },
  ]);
  const [row] = await records('gw-population chi-p-prior --field p', { input });
  const [direct] = await records('gw-population chi-p-prior', { input: 'chi_p chi_eff q\n0.4 0.2 0.5\n' });
  expect(row).toMatchObject({ id: 'a', prior: 7 });
  expectNear(row, { chi_p: 0.4, chi_eff: 0.2, p: direct.prior }, { rel: 1e-9 });
});

test('each set of coefficients gives a density of its own that integrates to 1', async () => {
  const cwd = folderWith({ 'sets.csv': 'c0,c1,c2,c3,c4\n0,0,0,0,0\n900,901,899,903,900\n' });
  const rows = await records('gw-population redshift --coefficients-file sets.csv -n 2000 | gw-credible', {
    cwd,
  });
  expect(rows.map(({ set }) => set)).toEqual(['set_0', 'set_1']);
  expectNear(rows, [{ integral: 1 }, { integral: 1 }], { abs: 1e-4 });
});

test('a universe of matter has its closed-form distance', async () => {
  const distance = ((2 * 299792.458) / 70) * (1 - 1 / 2);
  const [row] = await records('gw-population cosmology --cosmology 70,1', {
    input: `distance\n${4 * distance}\n`,
  });
  expectNear(
    row,
    {
      redshift: 3,
      comoving_distance: distance,
      comoving_volume_gpc3: (4 / 3) * Math.PI * (distance / 1000) ** 3,
    },
    { rel: 1e-12 },
  );
});

describe('rates', () => {
  test('injections and an expression give the same volume-time', async () => {
    const injections = Array.from({ length: 2000 }, (_, index) => ({
      z: (index + 0.5) / 1000,
      far: index < 550 ? 0.1 : 9,
    }));
    const cwd = folderWith({ 'inj.ndjson': toNdjson(injections) });
    const [exact] = await records("gw-rate vt --each -T '365.25 day' --selection 'z < 0.55'", draw);
    const flags = "--injections inj.ndjson --total-injections 2000 --injection-density 0.5 --found 'far < 1'";
    const [estimate] = await records(`gw-rate vt --each -T 1 ${flags}`, { ...draw, cwd });
    expectNear(estimate.vt, exact.vt, { rel: 1e-3 });
    expect(estimate.vt_error / estimate.vt).toBeGreaterThan(0.03);
  });

  test('the scatter of a rate is that of the detections, not of the sources behind them', async () => {
    const input = toNdjson([gaussian(0.5, { alpha_factor: 0.01, n_pts: 25 })]);
    const [rate] = await records("gw-rate integrated --volume '1e11 Mpc^3 yr' | gw-credible -c rate", {
      input,
    });
    expectNear(rate, { mean: 25, variance: 25 }, { rel: 0.05 });
  });

  test('a differential rate keeps each rate with its draw', async () => {
    const cwd = folderWith({ 'rates.csv': 'draw,rate\n0,10\n1,1000\n' });
    const input = toNdjson([gaussian(0.5), gaussian(1.5)]);
    const rows = await records('gw-rate differential --rate-file rates.csv --at 0.5,1.5', { input, cwd });
    expectNear(
      rows.map((row) => row.upper_90),
      [10, 1000].map((rate) => rate / Math.sqrt(0.02 * Math.PI)),
      { rel: 1e-12 },
    );
  });
});

test.each([
  [
    "printf '\\x80\\x04\\x95abcdefghijklmnopqrstuvwxyz' | gw-population eval",
    1,
    /PICKLE.*can run arbitrary code/,
  ],
  [
    'gw-population mixture -b 0,1 --mean 0.5 --std 0.1 --to json | cut -c 1-90 | gw-population eval',
    1,
    /truncated/,
  ],
  ['gw-population eval < /dev/null', 1, /no draws/],
  ['echo \'{"x":1}\' | gw-population eval', 1, /stdin:1: these are not mixture draws/],
  ['sed s/0.01/-1/ | gw-population eval', 1, /stdin:1: a covariance is not/],
  ["printf 'x\\n1\\nnan\\n' | gw-population fit", 1, /stdin:3: x is nan/],
  [
    "printf 'x y\\n1 2\\n2 4\\n3 6\\n' | gw-population fit -b 0,9,0,9 --no-probit",
    1,
    /determined by the others/,
  ],
  ["printf 'x\\n1\\n2\\n' | gw-population fit --hierarchical", 1, /only one event/],
  [
    `printf '{"x":1,"log_weight":-500}\\n{"x":2}\\n' | gw-population fit`,
    1,
    /stdin:2: only some rows have log_weight/,
  ],
  [`sed 's/"z"/"z","z"/' | gw-population eval`, 1, /stdin:1: a draw does not have a name and/],
  ['gw-population priors --priors-from bounds -c a,a -b 0,1,0,1', 2, /a is named twice/],

  ['gw-population cosmology --label A', 1, /stdin: no analysis, event or table A/],
  ['gw-population fit --selection x', 2, /--selection requires --hierarchical/],
  ['gw-population fit -o draws.pkl', 2, /cannot write pickle files/],
  ['gw-population sample --density x -b -1,1', 1, /--density is -/],
  ["printf 'chi_p chi_eff q\\n0.1 0 2\\n' | gw-population chi-p-prior", 1, /stdin:2: q is 2/],
  ['gw-rate vt -T 1', 2, /requires --selection, --selection-table or --injections/],
  ['gw-rate vt -T 86400 --selection 1', 2, /would be read as years/],
  ['gw-rate vt -T 1 --selection 1 --names mass', 1, /none of mass is a redshift/],
  ['sed \'s/{/{"includes_dvdz":false,/\' | gw-rate vt -T 1 --selection 1', 1, /--include-dvdz/],
  ['gw-rate integrated --volume 1', 2, /pass --events/],
])('refuses %s', async (line, code, message) => {
  expect(await failure(line, { ...draw, code })).toMatch(message);
});

test('of several ranges the first counts, with a warning', async () => {
  const line = 'gw-population redshift --coefs 0,0,0,0 -n 3 --range';
  const { stdout, stderr } = await sh(`${line} 0,1,2,3`);
  expect(stderr).toContain('only the first is used');
  expect(stdout).toBe(await output(`${line} 0,1`));
});

test.each(['eval', 'sample'])('%s does not write a label over a parameter of that name', async (verb) => {
  const input = toNdjson([gaussian(0.5, { names: ['label'], label: 'A' })]);
  expect(await failure(`gw-population ${verb}`, { input })).toContain(
    'the parameter label has the name of an output field',
  );
  expect(await output(`gw-population ${verb} --names x`, { input })).toMatch(/^{"x":.*"label":"A"}/);
});

test.each([
  'priors --std 1e200',
  'priors --scale 1e200',
  'fit --std 1e-200',
  'priors --hierarchical --priors-from bounds --no-probit --std 1e200',
])('%s is refused, since its variance is no number', async (words) => {
  expect(await failure(`gw-population ${words} -c x -b -6,6`, { ...samples, code: 2 })).toContain(
    'too large or too small',
  );
});

test('a grid of one redshift gets a warning that it has two', async () => {
  expect((await sh('gw-population redshift --coefs 0,0,0,0 -n 1')).stderr).toContain('gives two');
});

test('injections count the same under any spelling of their weight, found flag and parameter', async () => {
  // Uniform in z on 0 to 2, every other one found, each of weight 0.1: the detectable fraction is 0.05.
  const table = (header, weight, flags) =>
    [
      header,
      ...Array.from({ length: 400 }, (_, i) => `${(i + 0.5) / 200},0.5,${weight},${flags[i % 2]}`),
      '',
    ].join('\n');
  const cwd = folderWith({
    'plain.csv': table('z,sampling_pdf,weight,found', 0.1, [1, 0]),
    'other.csv': table('redshift,sampling_pdf,log_weight,detected', Math.log(0.1), ['yes', 'no']),
  });
  for (const file of ['plain.csv', 'other.csv']) {
    const line = `gw-rate vt --each --volume 1 --injections ${file} --total-injections 400`;
    expectNear((await records(line, { ...draw, cwd }))[0], { vt: 0.05 }, { rel: 1e-5 });
  }
});

test.each([
  ['gw-rate differential --rate 3 --at 0.5', '--found x', '--found has no effect with --rate'],
  ['gw-rate vt --each --volume 1', '--cosmology 70,0.3', '--cosmology has no effect with --volume'],
  ['gw-population redshift --n-splines 5 --emit knots', '-n 3', '--points has no effect with --emit knots'],
  ['gw-population priors --priors-from bounds -b 0,9 --std 1 --k 1', '--scale 2', '--scale has no effect'],
])('%s reports %s, and writes the same', async (line, unused, message) => {
  const { stdout, stderr, code } = await sh(`${line} ${unused}`, draw);
  expect([stdout, code]).toEqual([await output(line, draw), 0]);
  expect(stderr).toContain(message);
});
