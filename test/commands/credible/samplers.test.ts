// @module-tag long
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { hdf5Content } from '../../../src/lib/formats/hdf5/file.js';
import { unpickle } from '../../../src/lib/formats/pandas/pickle.js';
import { burnInRows, looksLikeNestedSamples } from '../../../src/lib/inference/sampler-output.js';
import { fitsTable, flatMap, multiOrderMap } from '../../support/fits.js';
import { failure, folderWith, records, sh, toNdjson } from '../../support/run.js';

const range = (count, at = (index) => index) => Array.from({ length: count }, (_, index) => at(index));

/** `datasets` are values, or `[values, shape]`, by path; `attributes` are by the path of their group. */
async function hdf5Folder(datasets, attributes = {}) {
  const cwd = folderWith();
  await hdf5Content((file) => {
    const groupOf = (names) =>
      names.reduce(
        (group, name) => (group.keys().includes(name) ? group.get(name) : group.create_group(name)),
        file,
      );
    for (const [path, given] of Object.entries(datasets)) {
      const names = path.split('/');
      const [values, shape] = Array.isArray(given[0]) ? given : [given];
      groupOf(names.slice(0, -1)).create_dataset({
        name: names.at(-1),
        data: Float64Array.from(values),
        shape,
      });
    }
    for (const [path, fields] of Object.entries(attributes))
      for (const [name, value] of Object.entries(fields))
        groupOf(path.split('/').filter(Boolean)).create_attribute(name, value);
  })(join(cwd, 'a.h5'));
  return { cwd };
}

async function run(line, options) {
  const { stdout, stderr, code } = await sh(line, options);
  expect(code, stderr).toBe(0);
  return {
    found: stdout
      .trim()
      .split('\n')
      .map((text) => JSON.parse(text)),
    stderr,
  };
}

describe('nested samples', () => {
  // A unit Gaussian in a prior of ±20, with each point at its expected prior volume.
  const LIVE = 100;
  const volumes = range(800, (index) => 0.99 ** (index + 0.5));
  const x = [...volumes, ...range(LIVE, (index) => 0.99 ** 800 * (1 - index / LIVE))].map(
    (volume, index) => 20 * volume * (-1) ** index,
  );
  const logl = x.map((value) => -(value ** 2) / 2);

  test("LALInference's are weighted, or refused without the number of live points", async () => {
    const input = x.map((value, row) => `${value} ${logl[row]}\n`).join('');
    const cwd = folderWith({ 'a.txt': `x logL\n${input}` });
    const path = 'lalinference/lalinference_nest';
    await sh(`gw-ligolw-cat a.txt | jq -c '._table = "${path}/nested_samples"' | gw-ligolw-cat -o a.h5`, {
      cwd,
    });
    expect((await sh('gw-credible a.h5', { cwd })).stderr).toMatch(/number_live_points.*nest2pos/);
    await hdf5Content(
      (file) => void file.get(path).create_attribute('number_live_points', LIVE),
      'a',
    )(join(cwd, 'a.h5'));
    const [record] = await records('gw-credible a.h5 -c x', { cwd });
    expect(record.variance).toBeCloseTo(1, 2);
    expect(record.upper).toBeCloseTo(1.645, 1);
    expect((await run('gw-credible a.txt -c x', { cwd })).stderr).toMatch(/logL only rises.*nest2pos/);
    expect((await sh('gw-plot a.txt -c x -o a.svg', { cwd })).stderr).toMatch(/logL only rises/);
  });

  test("dynesty's logwt weights a run in its own order, and no other", async () => {
    const lines = volumes.map((volume, row) => `${x[row]} ${logl[row]} ${logl[row] + Math.log(volume)}\n`);
    const raw = await run('gw-credible -c x', { input: `x logl logwt\n${lines.join('')}` });
    expect(raw.found[0].variance).toBeCloseTo(1, 1);
    const shuffled = range(800, (row) => lines[(row * 37) % 800]);
    const other = await run('gw-credible -c x', { input: `x logl logwt\n${shuffled.join('')}` });
    expect(other.found[0].effective_samples).toBeUndefined();
    expect(other.stderr).toMatch(/logwt is not used/);
  });

  test('a posterior, sorted or not, is taken neither for nested samples nor for burn-in', () => {
    // In two dimensions, ln L lies below its peak by an exponential variate.
    const sorted = Float64Array.from(range(1000, (row) => Math.log((row + 0.5) / 1000)));
    expect(looksLikeNestedSamples(sorted, 2)).toBe(false);
    for (const stride of [1, 7, 333, 999])
      expect(burnInRows(sorted.map((_, row) => sorted[(row * stride) % 1000]))).toBe(0);
  });
});

describe('arrays under their own names', () => {
  test("ArviZ's chains are pooled, without the warm-up, and a vector gives a parameter for each element", async () => {
    const folder = await hdf5Folder({
      'posterior/chain': [0, 1],
      'posterior/draw': [0, 1, 2],
      'posterior/mass': [
        [1, 2, 3, 4, 5, 6],
        [2, 3],
      ],
      'posterior/spin': [range(12, (index) => (index % 2) * 100 + (index >> 1)), [2, 3, 2]],
      'warmup_posterior/mass': [
        [90, 91],
        [2, 1],
      ],
    });
    const { found } = await run('gw-credible a.h5', folder);
    expect(found.map(({ parameter, median }) => [parameter, median])).toEqual([
      ['mass', 3.5],
      ['spin_0', 2.5],
      ['spin_1', 102.5],
    ]);
  });

  test("dynesty's JSON is weighted by logwt", async () => {
    const input = JSON.stringify({
      samples: [
        [0, 1],
        [0, 2],
        [0, 5],
      ],
      logwt: [1, 1, 2].map(Math.log),
    });
    expect((await run('gw-credible -c x1', { input })).found[0].mean).toBeCloseTo(13 / 4, 12);
  });
});

describe('burn-in', () => {
  const chain = (first) =>
    range(100, (row) => `${10 * (row + first)}\t${row < 20 ? row - 200 : row % 3}\t${row}\t\n`).join('');

  test("LALInference's text loses its preamble and the cycles up to 0", async () => {
    const preamble = (temperature) =>
      `  LALInference version:x\n  lalinference_mcmc --ifo H1\nnIter  Tchain  Network SNR  Npar\n100  ${temperature}  12.5  9\n\n`;
    const text = (temperature) => `${preamble(temperature)}cycle\tlogpost\tmc\t\n${chain(-19)}`;
    const { found, stderr } = await run('gw-credible -c mc', { input: text('1.0') });
    expect(found).toMatchObject([{ samples: 80, median: 59.5 }]);
    expect(stderr).toBe('gw-credible: stdin: leaving out 20 of 100 rows as burn-in\n');
    expect(await records('gw-ligolw-cat', { input: text('1.0') })).toHaveLength(100);
    const input = text('2.5').replaceAll('\n', '\r\n');
    expect((await run('gw-credible -c mc', { input })).stderr).toMatch(/temperature 2.5/);
  });

  test('one that the file does not mark gets a warning, and --burn-in cuts it', async () => {
    const input = `step\tlog_prob\tmc\n${chain(0).replaceAll('\t\n', '\n')}`;
    expect((await run('gw-credible -c mc', { input })).stderr).toMatch(
      /first 20 of 100 rows look like burn-in/,
    );
    expect(await records('gw-credible -c mc --burn-in 20', { input })).toMatchObject([{ median: 59.5 }]);
    expect((await sh('gw-credible --burn-in 100', { input })).stderr).toMatch(/all 100 rows are burn-in/);
  });

  test("emcee's chain loses its first half, and the steps that were never taken", async () => {
    const options = await hdf5Folder({ 'mcmc/chain': [range(40), [10, 2, 2]] }, { mcmc: { iteration: 8 } });
    const { found, stderr } = await run('gw-credible a.h5', options);
    expect(found).toMatchObject([{ parameter: 'x0', samples: 8, median: 23 }, { median: 24 }]);
    expect(stderr).toMatch(/first 4 of 8 steps/);
  });

  test("PyCBC's chains are cut each at its own burn-in, and thinned", async () => {
    const datasets = {
      'samples/mass1': [range(60), [2, 3, 10]],
      'sampler_info/burn_in_iteration': [8, 0, 16],
      'sampler_info/is_burned_in': [1, 0, 1],
      'sampler_info/act': [5, 1, 1],
    };
    const options = await hdf5Folder(datasets, { '': { thinned_by: 2 } });
    const rows = await records('gw-ligolw-cat --from samples a.h5', options);
    expect(rows.map(({ mass1 }) => mass1)).toEqual([4, 7, 28, 29]);
    const unfinished = await hdf5Folder({ ...datasets, 'sampler_info/is_burned_in': [0, 0, 0] });
    expect((await sh('gw-credible a.h5', unfinished)).stderr).toMatch(/have not burned in/);
  });
});

describe('analyses and columns', () => {
  test("PESummary's chains are pooled, and an analysis that lacks the column is named", async () => {
    const options = await hdf5Folder({
      'a/mcmc_chains/chain_0/m': [1, 2],
      'a/mcmc_chains/chain_1/m': [3, 4, 5],
      'b/posterior_samples/q': [1, 2],
    });
    const { found, stderr } = await run('gw-credible a.h5 -c m', options);
    expect(found).toMatchObject([{ label: 'a', samples: 5, median: 3 }]);
    expect(stderr).toMatch(/leaving out b: no column m/);
    expect(await records('gw-credible a.h5 -t a/mcmc_chains/chain_1', options)).toMatchObject([
      { median: 4 },
    ]);
  });

  test("PESummary's chains may be a table for each parameter", async () => {
    const rows = [
      ['m', 1],
      ['m', 2],
      ['q', 10],
      ['q', 20],
    ].map(([name, value]) => ({
      _table: `run/mcmc_chains/${name}`,
      chain_0: value,
      chain_1: 3 * value,
    }));
    const found = await records('gw-ligolw-cat --to hdf5 | gw-credible', { input: toNdjson(rows) });
    expect(found).toMatchObject([
      { parameter: 'm', samples: 4, median: 2.5 },
      { parameter: 'q', median: 25 },
    ]);
  });

  test("popsummary's matrix is named by its attribute", async () => {
    const options = await hdf5Folder(
      { 'posterior/hyperparameter_samples': [range(6), [3, 2]] },
      { '': { hyperparameters: ['alpha', 'beta'] } },
    );
    expect(await records('gw-credible a.h5 -c beta', options)).toMatchObject([{ median: 3 }]);
  });

  test.each([
    { posterior_samples: { m: [1, 2, 6] } },
    { m: [1, 2, 6] },
    { run: { mcmc_chains: { one: { m: [1] }, two: { m: [2, 6] } } } },
  ])('the samples in %j', async (document) => {
    expect(await records('gw-credible', { input: JSON.stringify(document) })).toMatchObject([
      { median: 2, mean: 3 },
    ]);
  });

  test.each([
    JSON.stringify({
      posterior: { content: { snr: [3, 3].map((real) => ({ __complex__: true, real, imag: -4 })) } },
    }),
    'snr,m\n(3-4j),1\n(3e0-4j),2\n',
    'snr,m\n3+i-4,1\n3+i-4,2\n',
  ])('a complex column gives its modulus and angle: %j', async (input) => {
    const [modulus, angle] = await records('gw-credible', { input });
    expect(modulus).toMatchObject({ parameter: 'snr_abs', median: 5 });
    expect(angle.median).toBeCloseTo(-Math.atan(4 / 3), 12);
    expect(await records('gw-credible -c snr', { input })).toMatchObject([{ median: 5 }]);
  });

  test.each(['NA', '--', '?', ''])(
    'a column that begins with %j is not left out in silence',
    async (cell) => {
      const { stderr } = await run('gw-credible', { input: `m,q,ifo\n${cell},2,H1\n2,1,H1\n3,3,L1\n` });
      expect(stderr).toMatch(/^[^\n]*leaving out m,[^\n]*\n$/);
    },
  );
});

describe('pandas', () => {
  test.each(['fixed', 'table'])('the %s format', async (form) => {
    const file = `$FIXTURES/pandas/${form}.h5.gz`;
    expect((await sh(`gw-ligolw-cat ${file} -t events --to csv`)).stdout.trim().split('\n')).toEqual([
      'mass,name,count,found,spin,date',
      '1.5,a,1,true,0.25,2015-09-14T09:50:45.391Z',
      '2.5,,2,false,0.5,',
      '4.5,é,1152921504606846976,true,0.75,1969-12-31T23:59:59.5Z',
    ]);
    expect(await records(`gw-credible ${file} -c spin`)).toMatchObject([{ median: 0.5 }]);
  });

  test('a pickle that is cut short is refused', () => {
    const whole = Buffer.from('(lp0\nVmass\np1\naI7\na.');
    expect(unpickle(whole)).toEqual(['mass', 7]);
    for (let end = 0; end < whole.length; end++)
      expect(() => unpickle(whole.subarray(0, end))).toThrow(/pandas/);
  });
});

describe('FITS', () => {
  test('a catalogue is read in its stated units, and a missing distance is reported', async () => {
    const columns = { RA: ['D', [1]], DEC: ['D', [1]], DIST: ['D', [0.1]] };
    const cwd = folderWith({
      'map.fits': multiOrderMap(),
      'stated.fits': fitsTable(columns, { PIXTYPE: undefined, TUNIT1: 'deg', TUNIT2: 'deg', TUNIT3: 'Gpc' }),
      'a.csv': 'ra,dec,far_away\n1,1,100\n',
    });
    const [stated] = await records('gw-credible map.fits --volume --catalogue stated.fits', { cwd });
    const [{ ra, dec, distance, ...results }] = await records('gw-credible map.fits --degrees --at 1,1,100', {
      cwd,
    });
    expect([ra, dec, distance]).toEqual([1, 1, 100]);
    expect(stated).toMatchObject(results);
    expect((await run('gw-credible map.fits --volume --catalogue a.csv', { cwd })).stderr).toMatch(
      /no column of distances/,
    );
  });

  test('a table is samples, but a map is no catalogue', async () => {
    const cwd = folderWith({
      'a.fits': fitsTable({ m: ['D', [1, 5, 2]] }, { PIXTYPE: undefined }),
      'map.fits': flatMap(),
    });
    expect(await records('gzip <a.fits | gw-credible', { cwd })).toMatchObject([{ median: 2 }]);
    await failure('gw-credible map.fits --catalogue map.fits -o out.csv', { cwd });
  });

  test('the first column of an explicit map is its index', async () => {
    const columns = { PIX: ['J', [7, 3]], PROB: ['D', [0.75, 0.25]] };
    const cwd = folderWith({
      'a.fits': fitsTable(columns, { ORDERING: 'RING', NSIDE: 1, INDXSCHM: 'EXPLICIT' }),
    });
    const [{ area }] = await records('gw-credible a.fits --level 0.75', { cwd });
    expect(area).toBeCloseTo(360 ** 2 / Math.PI / 12, 6);
  });
});
