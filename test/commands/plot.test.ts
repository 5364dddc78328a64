import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { inflateSync } from 'node:zlib';
import sax from 'sax';
import { describe, expect, it } from 'vitest';
import { ROOT, describeShared, failure, folderWith, output, sh, toNdjson } from '../support/run.js';

const cwd = join(ROOT, 'examples/data');

/** The elements and the texts of an SVG, which a strict XML parser must accept. */
function parse(svg) {
  const picture = { elements: [], texts: [] };
  const parser = sax.parser(true);
  parser.onerror = (error) => {
    throw error;
  };
  parser.onopentag = ({ name, attributes }) => picture.elements.push({ name, ...attributes });
  parser.ontext = (text) => text.trim() && picture.texts.push(text);
  parser.write(svg).close();
  expect(svg.replace(/base64,[^"]*/g, '')).not.toMatch(/NaN|undefined|Infinity/);
  return { ...picture, all: (name) => picture.elements.filter((element) => element.name === name) };
}

const drawn = async (line, options = {}) => parse(await output(line, { cwd, ...options }));
const range = (length, make) => Array.from({ length }, (_, index) => make(index));

describe('the picture that is chosen', () => {
  const rate = 'gw-rate posterior rate-candidates.ndjson';
  const injections = 'limit-injections.csv --threshold 6.5 --mass-bins 1,2,4';
  const noise = 'gw-simulate noise --ifo H1 --start 1126259462 --duration 8';
  it.each([
    ['gw-plot rate-candidates.ndjson', 'Signal-to-noise ratio'],
    ['gw-plot limit-injections.csv', 'Distance [Mpc]', 'Found', 'Missed'],
    ['gw-plot templates.csv', 'Mass 1 [M☉]', 'Mass 2 [M☉]'],
    ['gw-plot rate-background.csv', 'Number per bin'],
    [
      String.raw`printf 'time,snr\n2015-09-14T09:50:45,1\n2015-09-15,2\n' | gw-plot`,
      'Time [hours] from 2015-09-14 09:00:00 UTC (1126256417)',
    ],
    [`echo '{"flag":"H1:A:1","segments":2,"livetime":9}' | gw-plot`, 'H1:A:1', 'Livetime [s]'],
    ['gw-plot < psd.txt', 'Frequency [Hz]', 'ASD [1/√Hz]', '10⁻²²'],
    [`${noise} --to hdf5 | gw-plot`, 'Strain', 'Time [seconds] from 2015-09-14 09:50:45 UTC (1126259462)'],
    [
      'gw-svd-bank build templates.csv --psd psd.txt --flow 40 | gw-plot',
      'Singular value',
      'Rank of the slice',
    ],
    ['gw-rate events rate-candidates.ndjson --stride 604800 | gw-plot', 'Event rate [Hz]'],
    [`${rate} --emit pdf --vt '1 Gpc^3 yr' | gw-plot --true-value 5`, 'Rate [Gpc⁻³ yr⁻¹]', 'True value'],
    [`${rate} --emit signals | gw-plot`, 'Number of signals'],
    ['gw-upperlimit limit-searches.ndjson | gw-plot', 'Upper limit, 90%', 'Rate [Gpc⁻³ yr⁻¹]'],
    [`gw-upperlimit efficiency ${injections} | gw-plot`, 'Efficiency', 'Distance [Mpc]', 'mchirp 2..4'],
    [
      'gw-coinc coinc-H1.csv coinc-L1.csv --segments coinc-segments.txt --statistic quadsum | gw-plot',
      'Inverse false-alarm rate [yr]',
      'Expected from noise',
      'Lower bound',
      '95.4%',
    ],
    [`gw-upperlimit volume ${injections} | gw-plot`, 'Sensitive volume [Mpc³]', 'Chirp mass [M☉]'],
    // The areas are those that ligo-skymap-plot prints for this map.
    ['gw-plot skymap.fits.gz', '50%: 44.7 deg²', '90%: 213 deg²'],
    [
      String.raw`printf 'mass1,rate_density,lower_90,upper_90\n1,2,1,3\n2,3,2,4\n' | gw-plot --unit yr^-1 --injected x+1`,
      'Differential rate [yr⁻¹ M☉⁻¹]',
      '90%',
      'Simulated',
    ],
  ])('%s', async (line, ...labels) => {
    expect((await drawn(line)).texts).toEqual(expect.arrayContaining(labels));
  });
});

describe('what is drawn', { tags: 'long' }, () => {
  it('puts active time in front of known time, to scale', async () => {
    const segment = (list, start, end) => ({ flag: 'H1:A:1', list, start: 1e9 + start, end: 1e9 + end });
    const picture = await drawn('gw-plot', {
      input: toNdjson([segment('active', 25, 50), segment('known', 0, 100)]),
    });
    const boxOf = (fill) => picture.elements.findIndex((element) => element.fill === fill);
    const [knownAt, activeAt] = [boxOf('#c8c8c8'), boxOf('#2ca02c')];
    const [known, active] = [picture.elements[knownAt + 1], picture.elements[activeAt + 1]];
    expect(activeAt).toBeGreaterThan(knownAt);
    expect((active.x - known.x) / known.width).toBeCloseTo(0.25, 2);
    expect(active.width / known.width).toBeCloseTo(0.25, 2);
    expect(picture.texts).toContain('H1:A:1');
  });

  it('gives the median and interval of a normal density, and of weighted samples', async () => {
    const points = range(801, (step) => [6 + step / 100, Math.exp(-((step / 100 - 4) ** 2) / 2)]);
    const summary = '10.00 (90%: 8.36 to 11.64)';
    const density = toNdjson(points.map(([x, height]) => ({ x, density: 7 * height })));
    expect((await drawn('gw-plot', { input: density })).texts).toContain(summary);
    const samples = toNdjson(points.map(([x, height]) => ({ x, log_weight: Math.log(height) - 900 })));
    expect((await drawn('gw-plot -c x', { input: samples })).texts).toContain(summary);
  });

  it.each(['plain weighted', 'weighted plain'])(
    'weights each of the files %s by its own column',
    async (files) => {
      const cwd = folderWith({
        plain: toNdjson(range(101, (x) => ({ x }))),
        weighted: toNdjson(range(101, (x) => ({ x, weight: Number(x >= 80) }))),
      });
      // Even samples from 0 to 100, and from 80 to 100.
      expect((await drawn(`gw-plot -c x ${files}`, { cwd })).texts).toEqual(
        expect.arrayContaining(['plain: 50 (90%: 5 to 95)', 'weighted: 90.0 (90%: 81.0 to 99.0)']),
      );
      expect(await failure(`gw-plot -q -c x --by none ${files}`, { cwd })).toContain(
        'not weighted by the same',
      );
    },
  );

  it.each([
    ['', 50, true],
    ['--weight log_weight', 90, false],
    ['--weight "m1 >= 80"', 90, false],
    ['--weight none', 50, false],
  ])('has the median of gw-credible with %j', async (flags, median, warns) => {
    const input = toNdjson(
      range(101, (x) => ({ m1: (37 * x) % 101, weight: 1, log_weight: (37 * x) % 101 >= 80 ? 0 : '-inf' })),
    );
    const [plot, credible] = await Promise.all(
      ['gw-plot', 'gw-credible'].map((name) => sh(`${name} -c mass_1 ${flags}`, { input })),
    );
    expect(JSON.parse(credible.stdout).median).toBeCloseTo(median, 9);
    expect(parse(plot.stdout).texts.join('\n')).toMatch(new RegExp(`^${median}(\\.0)? \\(90%`, 'm'));
    for (const { stderr } of [plot, credible])
      expect(stderr.includes('weight and log_weight give different weights')).toBe(warns);
  });

  it.each(['tc', 'geocent_time'])('takes rows with %s for samples, not for triggers', async (name) => {
    const input = toNdjson(
      range(101, (row) => ({ x: (37 * row) % 101, [name]: 1126259462 + (row % 7) / 100 })),
    );
    for (const flags of ['', '-c x'])
      expect((await drawn(`gw-plot ${flags}`, { input })).texts).toContain('50 (90%: 5 to 95)');
  });

  it('draws a sky grid in degrees as it does in radians', async () => {
    const grid = (ra, dec, unit) =>
      toNdjson(
        range(25, (cell) => ({
          [ra]: (40 + (cell % 5)) * unit,
          [dec]: Math.floor(cell / 5) * unit,
          density: 1 + cell,
        })),
      );
    const { texts } = await drawn('gw-plot', { input: grid('ra', 'dec', Math.PI / 180) });
    expect((await drawn('gw-plot', { input: grid('ra_deg', 'dec_deg', 1) })).texts).toEqual(texts);
    expect((await drawn('gw-plot --degrees', { input: grid('ra', 'dec', 1) })).texts).toEqual(texts);
  });

  it('warns of an input in another unit', async () => {
    const limit = (unit) => toNdjson([{ level: 0.9, upper: 2, unit }]);
    const { stderr } = await sh('gw-plot a b', {
      cwd: folderWith({ a: limit('Gpc^-3'), b: limit('Mpc^-3') }),
    });
    expect(stderr).toMatch(
      /^gw-plot: b: warning: its unit is Mpc\^-3, but it is drawn as if in Gpc\^-3[^\n]*\n$/,
    );
  });

  it('gives the areas of a Gaussian on a grid of the sky', async () => {
    const sigma = Math.PI / 180;
    const cell = (index) => [(index % 81) / 10 - 4, Math.floor(index / 81) / 10 - 4];
    const rows = range(81 * 81, cell).map(([x, y]) => ({
      ra: 1 + x * sigma,
      dec: y * sigma,
      density: Math.exp(-(x * x + y * y) / 2),
    }));
    // -2 pi sigma^2 ln(1 - level) is 14.47 square degrees.
    expect(
      (await drawn('gw-plot --level 0.9 --view zoom --size 400x300', { input: toNdjson(rows) })).texts,
    ).toContain('90%: 14.5 deg²');
  });

  it('draws broad triggers as tiles, and slivers as dots', async () => {
    const triggers = (gapS) =>
      toNdjson(
        range(3, (n) => ({ time: 1e9 + n * gapS, duration: 1, frequency: 100, bandwidth: 10, snr: 5 + n })),
      );
    expect((await drawn('gw-plot', { input: triggers(2) })).all('circle')).toHaveLength(0);
    expect((await drawn('gw-plot', { input: triggers(5000) })).all('circle')).toHaveLength(3);
  });

  it('keeps the one loud trigger among 100,000 in a small file', async () => {
    const lines = range(100_000, (n) => `${1e9 + n},${10 + ((n * 7919) % 1000)},${n === 50_000 ? 500 : 5}\n`);
    const svg = await output('gw-plot', { input: `time,frequency,snr\n${lines.join('')}` });
    expect(svg.length).toBeLessThan(150_000);
    const png = Buffer.from(parse(svg).all('image')[0].href.split(',')[1], 'base64');
    const pixels = inflateSync(png.subarray(png.indexOf('IDAT') + 4));
    const loudest = pixels.reduce((most, index) => Math.max(most, index));
    // The top of viridis.
    expect(png.subarray(png.indexOf('PLTE') + 4 + 3 * loudest).toString('hex', 0, 3)).toBe('fde725');
  });

  it('obeys the flags for columns, scales, limits, labels and size', async () => {
    const flags = `-x 'mass1 + mass2' -y distance --color none --yscale log --ymin 1 --ymax 1e4 --xlabel across --title T --size 500x300`;
    const picture = await drawn(`gw-plot limit-injections.csv ${flags}`);
    expect(picture.elements[0]).toMatchObject({ width: '500', height: '300' });
    expect(picture.texts).toEqual(expect.arrayContaining(['across', 'T', '1', '10', '100', '1000', '10000']));
    expect(picture.all('circle')).toHaveLength(120);
  });

  it('leaves labels from the data as text', async () => {
    const names = [
      '</text><script>alert(1)</script>',
      '"&amp; ]]> \u0000\u001b[31m\ud800\uffff',
      '__proto__',
    ];
    const input = toNdjson(names.map((ifo, n) => ({ 'a"<b>': n, constructor: n * n, ifo })));
    const picture = await drawn(`gw-plot -y constructor --title '<b>&'`, { input });
    expect(picture.texts).toEqual(
      expect.arrayContaining([names[0], '"&amp; ]]> ��[31m��', '__proto__', 'a"<b>', 'constructor', '<b>&']),
    );
    expect(picture.elements.filter(({ name }) => ['script', 'b', 'style'].includes(name))).toEqual([]);
  });
});

describe('output', { tags: 'long' }, () => {
  it('writes a PNG of the size asked for, the same however the input arrives', async () => {
    const folder = folderWith();
    const flags = '--size 300x200 --zoom 2';
    const slowly = '(head -3 pe-samples.txt; sleep 0.5; tail -n +4 pe-samples.txt)';
    await output(
      `gw-plot pe-samples.txt -c chirp_mass ${flags} -o ${folder}/a.png && ${slowly} | gw-plot -c chirp_mass ${flags} --to png > ${folder}/b`,
      { cwd },
    );
    const png = readFileSync(join(folder, 'a.png'));
    expect([png.toString('latin1', 1, 4), png.readUInt32BE(16), png.readUInt32BE(20)]).toEqual([
      'PNG',
      600,
      400,
    ]);
    expect(readFileSync(join(folder, 'b')).equals(png)).toBe(true);
  });

  it('never writes to a terminal', async () => {
    const calls = 'gw-plot psd.txt; gw-plot psd.txt --to png -o /dev/tty | cat';
    const { stdout } = await sh(`script -qec '${calls}' /dev/null`, { cwd });
    expect(stdout).toMatch(/^(gw-plot: cannot write an image to a terminal[^\n]*\n){2}$/);
  });

  it.each([
    ['rate-candidates.ndjson', '--weight snr --bins 5', 'with scatter picture'],
    ['psd.txt', '--level 0.5 --cmin 0', 'with spectra picture'],
    ['pe-samples.txt -c chirp_mass --bins 5 --level 0.5', '--view zoom', 'with posterior picture'],
    ['pe-samples.txt -c chirp_mass --cumulative', '--bins 5', 'with --cumulative'],
    ['population-sky.csv --kind sky', '--level 0.5', 'with sky picture'],
    ['skymap.fits.gz', '--table x --degrees', 'with sky map picture'],
    ['psd.txt', '--zoom 2', 'with svg output'],
  ])('draws %s the same with %s, and says so', async (words, unused, warning) => {
    const plain = await sh(`gw-plot ${words}`, { cwd });
    expect([plain.code, plain.stderr]).toEqual([0, '']);
    expect(await sh(`gw-plot ${words} ${unused}`, { cwd })).toEqual({
      ...plain,
      stderr: unused
        .match(/--?[a-z]+/g)
        .map((flag) => `gw-plot: warning: ${flag} has no effect ${warning}\n`)
        .join(''),
    });
  });

  it('says so when there are no rows, or some cannot be drawn', async () => {
    const empty = await sh('gw-plot');
    expect([empty.code, parse(empty.stdout).texts]).toEqual([0, ['No data']]);
    const some = await sh('gw-plot -x a -y b', { input: 'a,b\n1,2\n2,\n3,inf\n' });
    expect(some.stderr).toContain('2 rows have no finite a or b');
  });

  it.each([
    ['gw-plot psd.txt -o $OUT/a.pdf', 2, /cannot write a plot as pdf/],
    ['gw-plot psd.txt --xmin 0 -o $OUT/a.svg', 2, /log axis cannot reach 0/],
    ['gw-plot rate-candidates.ndjson -y snrr -o $OUT/a.svg', 1, /did you mean snr/],
    ['gw-plot psd.txt skymap.fits.gz -o $OUT/a.svg', 1, /plot them separately/],
    [
      String.raw`printf 'a,b\n1,2\n3,x\n' | gw-plot -x a -y b -o $OUT/a.svg`,
      1,
      /stdin:3: b is 'x', not a number/,
    ],
    [String.raw`printf 'a,b\nx,y\n' | gw-plot --kind line -y b -o $OUT/a.svg`, 1, /no two columns/],
    ['gw-plot rate-candidates.ndjson --epoch inf -o $OUT/a.svg', 2, /not a finite time/],
    ['head -c 200 rate-candidates.ndjson | gw-plot -o $OUT/a.png', 1, /stdin:3/],
  ])('refuses %s', async (line, code, message) => {
    const OUT = folderWith();
    expect(await failure(line, { cwd, code, env: { OUT } })).toMatch(message);
    expect(readdirSync(OUT)).toEqual([]);
  });
});

it('takes log_weight for a logarithm even if --weight names it', async () => {
  const input = toNdjson(range(100, (x) => ({ x, log_weight: x / 10 })));
  const line = 'gw-plot --kind posterior -c x --to svg';
  expect(await output(`${line} --weight log_weight`, { input })).toBe(await output(line, { input }));
});

it('advises an option of its own for samples with a column called density', async () => {
  const input = 'x,density\n1,1\n1,2\n2,1\n2,3\n3,1\n';
  const [, advice] = /pass (.*) to read them as samples/.exec(await failure('gw-plot --to svg', { input }));
  expect((await drawn(`gw-plot --to svg ${advice}`, { input })).texts).toContain('Number per bin');
});

describeShared('real files', () => {
  it.each([
    ['inference/MS181101ab.multiorder.fits', 'MS181101ab', '195°'],
    ['banks/2019-05-09-H1L1V1psd_new.xml.gz', 'H1', 'L1', 'V1'],
    ['strain/HLV-HW100916-968654552-1.hdf', 'H1:LDAS-STRAIN', 'V1:h_16384Hz'],
    ['segments/X1-GWPY_TEST_SEGMENTS-0-10.xml.gz', 'Known', 'Time [seconds]'],
    ['tables/2016_subset.xml.gz -t sim_inspiral', 'Distance [Mpc]'],
    ['inference/GWTC3_BBH_69events.nc -c mass_1', 'GW150914', 'Mass 1 [M☉]'],
  ])('%s', async (file, ...labels) => {
    expect((await drawn(`gw-plot $SHARED/data/${file}`)).texts).toEqual(expect.arrayContaining(labels));
  });
});
