import { expect, test } from 'vitest';
import { flatMap, multiOrderMap } from '../../support/fits.js';
import { failure, folderWith, records, sh, toNdjson } from '../../support/run.js';

const near = (value, digits = 9) => expect.closeTo(value, digits);
const credible = (flags, rows) => records(`gw-credible ${flags}`, { input: toNdjson(rows) });
const range = (count) => Array.from({ length: count }, (_, index) => index);
const SKY = 360 ** 2 / Math.PI;

const triangle = (more = {}, width = 1) =>
  [0, 1, 0].map((density, x) => ({ ...more, x: x * width, density }));
const samples = range(101).map((index) => ({ name: 'a', x: (37 * index) % 101, fixed: 2 }));
const plane = range(6).map((cell) => ({ x: cell % 3, y: cell < 3 ? 10 : 12, density: cell + 1 }));

test('samples give a record for each parameter and level', async () => {
  expect(await credible('--level 0.5 -p 90 --moment 3', samples)).toMatchObject([
    {
      parameter: 'x',
      level: 0.5,
      lower: 25,
      median: 50,
      upper: 75,
      mean: near(50),
      variance: near(850),
      samples: 101,
    },
    { parameter: 'x', level: 0.9, lower: near(5), upper: near(95), moment_3: near(0, 6) },
    { parameter: 'fixed', lower: 2, upper: 2, mode: 2, variance: 0 },
    { parameter: 'fixed' },
  ]);
});

test('weights are found by name, as logarithms too, and can be ignored', async () => {
  const rows = samples.map(({ x }) => ({ x, log_weight: x <= 50 ? 1000 : '-inf' }));
  expect(await credible('', rows)).toMatchObject([{ median: near(25), effective_samples: near(51) }]);
  expect(await credible('-c x --weight none', rows)).toMatchObject([{ median: 50 }]);
});

test('text columns and mass bins set densities apart, and bands are no coordinates', async () => {
  const bin = (low) => ({ class: 'bbh', mass_low: low, mass_high: low + 5, vt: low });
  const rows = [...triangle(bin(5)), ...triangle(bin(10), 2).reverse()].map((row) => ({
    lower: row.density / 2,
    upper: row.x,
    ...row,
  }));
  expect(await credible('--level 0.75', rows)).toMatchObject([
    {
      class: 'bbh',
      mass_low: 5,
      mass_high: 10,
      parameter: 'x',
      lower: near(0.5),
      upper: near(1.5),
      integral: 1,
    },
    { mass_low: 10, lower: near(1), upper: near(3), mode: 2 },
  ]);
});

test('the highest-density region comes in pieces', async () => {
  const rows = [0, 1, 0, 0, 1, 0].map((pdf, x) => ({ x, pdf }));
  const pieces = [
    {
      level: near(0.75),
      piece: 1,
      pieces: 2,
      lower: near(0.5),
      upper: near(1.5),
      height: near(0.25),
      probability: near(0.375),
    },
    { piece: 2, lower: near(3.5), upper: near(4.5) },
  ];
  expect(await credible('--interval hpd --level 0.75 --height 0.25', rows)).toMatchObject([
    ...pieces,
    ...pieces,
  ]);
  expect(await credible('--at 0.5 --at 9', rows)).toMatchObject([
    { x: 0.5, cumulative: near(1 / 16), searched_prob: near(0.75), probdensity: 0.25 },
    { cumulative: 1, searched_prob: 1, probdensity: 0 },
  ]);
});

test('a normalised density can be read again', async () => {
  const bins = [
    { m_min: 0, m_max: 1, log_density: -2000 },
    { m_min: 2, m_max: 5, log_density: -2000 },
  ];
  expect(await credible('--emit pdf | gw-credible', bins)).toMatchObject([
    { parameter: 'm', median: near(3), integral: near(1) },
  ]);
});

test('a grid gives areas, cells and the level of a point', async () => {
  expect(await credible('--level 0.5 --area 2 --height 0.1', plane)).toEqual([
    { level: 0.5, area: near(3.8), height: near(5 / 42), cells: 2 },
    { level: near(6 / 21), area: 2, height: near(6 / 42), cells: 1 },
    { level: near(11 / 21), area: 4, height: near(0.1), cells: 2 },
  ]);
  expect(await credible('--level 0.2,0.5 --emit cells', plane)).toMatchObject([
    { level: 0.2, cell: 5, x: 2, y: 12, area: 2 },
    { level: 0.5, cell: 4, searched_prob: near(11 / 21) },
  ]);
  expect(await credible('--at 0.4,11.1 --at 9,9', plane)).toMatchObject([
    { cell: 3, cell_x: 0, cell_y: 12, searched_area: 6, searched_prob: near(15 / 21) },
    { cell: 2, probdensity: 0, searched_prob: 1 },
  ]);
});

test('a sky grid may cross ra = 0, or hold both ends of the turn', async () => {
  const grid = (ras) => ras.flatMap((ra) => [-0.5, 0.5].map((dec) => ({ dec, ra, density: 1 })));
  const strip = 2 * Math.cos(Math.PI / 360);
  expect(await credible('--degrees --level 1', grid([358, 359, 0, 1]))).toMatchObject([
    { area: near(4 * strip) },
  ]);
  expect(await credible('--degrees --level 1', grid([0, 120, 240, 360]))).toMatchObject([
    { area: near(360 * strip) },
  ]);
  expect(await credible('--degrees --at=-1.2,0.3', grid([358, 359, 0, 1]))).toMatchObject([
    { cell_ra: 359, cell_dec: 0.5 },
  ]);
});

test('a sky map is read through a pipe, and one far from normalised gets a warning', async () => {
  const cwd = folderWith({ 'map.fits': flatMap({}, { scale: 2 }) });
  const { stdout, stderr } = await sh(`gzip < map.fits | gw-credible --level ${(48 + 47 / 2) / 1176}`, {
    cwd,
  });
  expect(JSON.parse(stdout).area).toBeCloseTo((1.5 * SKY) / 48, 6);
  expect(stderr).toMatch(/stdin: warning: the total probability is 2.000/);
});

test('a catalogue keeps its columns, and may lack some distances', async () => {
  const cwd = folderWith({ 'map.fits': multiOrderMap() });
  const input = 'name,RA deg,Dec deg,distance\na,45,89,110\nb,200,-10,\n';
  expect(await records('gw-credible map.fits --volume --catalogue -', { cwd, input })).toMatchObject([
    {
      name: 'a',
      pixel: 3,
      searched_area: near(SKY, 6),
      searched_vol: near((4 / 3) * Math.PI * (110 ** 3 - 90 ** 3), -3),
    },
    { name: 'b', searched_vol: 'nan', distance_mean: near(10300 / 101) },
  ]);
});

test('each analysis of a PESummary JSON file has its label', async () => {
  const set = (shift) => ({
    posterior_samples: { parameter_names: ['m', 'z'], samples: range(3).map((m) => [m + shift, 0]) },
  });
  const file = [{ version: { pesummary: ['1'] }, 'C01:A': set(0), 'C01:B': set(10) }];
  expect(await credible('-c m', file)).toMatchObject([
    { label: 'C01:A', median: 1 },
    { label: 'C01:B', median: 11 },
  ]);
  expect(await failure('gw-credible --label C01:C', { input: toNdjson(file) })).toMatch(/did you mean C01:/);
});

test('two bare columns that look like a density get a warning', async () => {
  const input = '0 0\n1 1\n2 2\n3 1\n4 0\n';
  expect((await sh('gw-credible', { input })).stderr).toMatch(/give --density col2/);
  expect(await records('gw-credible --density col2', { input })).toMatchObject([{ median: 2, integral: 4 }]);
});

test.each([
  ['', '', 1, /stdin: has no rows/],
  ['', 'x density\n0 1\n1 -1\n', 1, /stdin:3: density is -1/],
  ['', 'x density\n0 0\n1 0\n', 1, /integrates to zero/],
  ['', 'x density\n0 1\n1 1\n0 1\n1 2\n', 1, /rows repeat the same x/],
  ['', toNdjson(plane.slice(1)), 1, /5 rows do not fill a grid of 3 of x by 2 of y/],
  ['', 'ra dec density\n10 0 1\n20 0 1\n10 1 1\n20 1 1\n', 1, /--degrees/],
  ['', '{"x":1}\n{"x":2}\n{"x":3,"weight":9}\n', 1, /stdin:3: only some rows have weight/],
  ['', '{"x":1}\n{"x":2}\n{"x":3,"density":9}\n', 1, /stdin:3: the rows before this one have no density/],

  ['-c mas', 'mass\n1\n2\n', 1, /did you mean mass/],
  ['-c m', 'm\n1\nnan\n', 1, /stdin:3: m is nan/],
  ['--area 5', 'm\n1\n2\n', 2, /--area cannot be used with one-dimensional input/],
  ['--weight x', 'x density\n0 1\n1 1\n', 2, /--weight cannot be used with density table/],
  ['--degrees', toNdjson(plane), 2, /--degrees cannot be used with Cartesian grid input/],
  ['map.fits --emit pdf', '', 2, /--emit pdf cannot be used with sky map input; try --emit cells/],
  ['--level 90', '', 2, /fraction/],
  ['map.fits --volume', '', 1, /map.fits: the map has no distance layers/],
  ['map.fits --catalogue -', 'ra,dec\n1,1\n197,-23\n', 1, /stdin:3: ra is 197.*--degrees/],
  ['galactic.fits --at 1,1', '', 1, /COORDSYS is 'G'/],
  ['cut.fits', '', 1, /cut.fits: the file is truncated/],
])('refuses %j on %j', async (flags, input, code, message) => {
  const maps = {
    'map.fits': flatMap(),
    'galactic.fits': flatMap({ COORDSYS: 'G' }),
    'cut.fits': flatMap().subarray(0, 8000),
  };
  const cwd = folderWith(maps);
  expect(
    await failure(`gw-credible ${flags} -o out.csv || { s=$?; test -e out.csv || exit $s; }`, {
      cwd,
      input,
      code,
    }),
  ).toMatch(message);
});

test('a column that is named like a result keeps its values under another name', async () => {
  const halves = range(6).map((x) => ({ x, level: x < 3 ? 1 : 2 }));
  expect(await credible('-c x --by level', halves)).toMatchObject([
    { input_level: 1, level: 0.9, median: 1 },
    { input_level: 2, level: 0.9, median: 4 },
  ]);
  const named = range(5).map((label) => ({ _table: 't', label }));
  expect(await credible('--at 2', named)).toMatchObject([{ label: 't', input_label: 2, cumulative: 0.5 }]);
  expect((await credible('--emit pdf', named))[0]).toMatchObject({ label: 't', input_label: 0 });
  const both = [1, 2].flatMap((width) => triangle({ _table: 't', label: `w${width}` }, width));
  expect(await credible('', both)).toMatchObject([
    { label: 't', input_label: 'w1', median: near(1) },
    { label: 't', input_label: 'w2', median: near(2) },
  ]);
  const areas = plane.map(({ y, ...cell }) => ({ ...cell, area: y }));
  expect((await credible('--emit cells', areas))[0]).toMatchObject({ x: 2, input_area: 12, area: 2 });
});

test('text that only later rows of a density have gets a warning', async () => {
  const { stderr, code } = await sh('gw-credible', {
    input: toNdjson([...triangle(), { x: 3, density: 0, note: 'b' }]),
  });
  expect([code, stderr]).toEqual([0, expect.stringContaining('the first rows have no note')]);
});
