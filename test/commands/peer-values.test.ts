/** The core commands against numbers from their peers, on generated inputs, so that these run without Python or ../shared. */
import { describe, expect, test } from 'vitest';
import { ROOT, folderWith, output, records, toNdjson } from '../support/run.js';
import { START, seriesText, valuesOf } from '../support/series.js';

/** Park and Miller's generator, which is exact in doubles and so gives the same numbers in Python. */
function uniforms(count, seed = 1) {
  return Array.from({ length: count }, () => (seed = (seed * 16807) % 2147483647) / 2147483647);
}

/** 200 pairs: the first half of 400 numbers, each with its place in the second half. */
function pairs(seed?) {
  const values = uniforms(400, seed);
  return values.slice(0, 200).map((value, at) => [value, values[200 + at]]);
}

function expectRelative(ours, theirs, tolerance) {
  expect(ours).toHaveLength(theirs.length);
  theirs.forEach((value, at) => expect(Math.abs(ours[at] / value - 1)).toBeLessThan(tolerance));
}

test("gw-tconvert gives LAL's dates and sidereal times", async () => {
  // lal.GPSToUTC, and lal.GreenwichMeanSiderealTime modulo 2 pi.
  const times = [
    [10956, '1980-01-06T03:02:36Z', 2.62701761169],
    [184152903, '1985-11-06T09:34:59Z', 3.303837806814],
    [642110184, '2000-05-11T19:56:11Z', 2.94877205385],
    [1057847451, '2013-07-14T14:30:35Z', 2.622609597327],
  ];
  const [gps, dates, angles] = [0, 1, 2].map((column) => times.map((row) => row[column]));
  const converted = async (words) => (await output(`gw-tconvert ${words.join(' ')}`)).trim().split('\n');
  expect(await converted([...gps, ...dates])).toEqual([...dates, ...gps.map(String)]);
  // LAL holds a Julian day in one double, which is good to 40 microseconds, or 3e-9 rad.
  expect((await converted(['--as sidereal', ...gps])).map(Number)).toEqual(
    angles.map((angle) => expect.closeTo(angle, 8)),
  );
});

// len() and abs() of a | b, a & b and a - b, for coalesced gwpy.segments.SegmentLists.
test.each([
  ['union', 105, 6954],
  ['intersect', 90, 1886],
  ['subtract', 93, 2615],
])("gw-segments %s gives gwpy's segments", async (verb, count, livetime) => {
  const list = (seed) =>
    toNdjson(
      pairs(seed).map(([place, length]) => {
        const start = START + Math.floor(1e4 * place);
        return { start, end: start + 1 + Math.floor(60 * length) };
      }),
    );
  const found = await records(`gw-segments ${verb} a b`, { cwd: folderWith({ a: list(1), b: list(2) }) });
  expect(found).toHaveLength(count);
  expect(found.reduce((sum, { start, end }) => sum + end - start, 0)).toBe(livetime);
});

test('gw-ligolw-cat renumbers merged documents as ligolw_add does', async () => {
  // igwn_ligolw.utils.ligolw_add.ligolw_add of the file with itself.
  const file = `${ROOT}/examples/data/coincs.xml`;
  const merged = await records(`gw-ligolw-cat -q ${file} ${file}`);
  const ids = (table, name) => merged.filter(({ _table }) => _table === table).map((row) => row[name]);
  expect(ids('sngl_inspiral', 'event_id')).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
  expect(ids('coinc_event_map', 'event_id')).toEqual([2, 0, 7, 5]);
  expect(ids('coinc_event_map', 'coinc_event_id')).toEqual([0, 0, 1, 1]);
});

describe('gw-whiten', () => {
  let last = 0;
  const input = seriesText(
    uniforms(64 * 64).map((value) => (last = 0.9 * last + value - 0.5)),
    { rate: 64 },
  );

  test.each([
    // scipy.signal.welch(x, 64, nperseg=256, detrend=False, average=METHOD).
    ['--method mean --fft-length 4', 4, [0.119429789248, 0.00378653840668, 0.000657443160303]],
    ['--method median --fft-length 4', 4, [0.144895408257, 0.00386937640293, 0.000723687251403]],
    // lal.PSDRegressorNew(32, 9), given each Hann-windowed frame of 4 s, padded to 8 s.
    ['--fft-length 8', 8, [0.141101561659, 0.00410997264097, 0.000516638578705]],
  ])("%s gives its peer's PSD at 1, 10 and 30 Hz", async (flags, binsPerHz, theirs) => {
    const psd = valuesOf(await records(`gw-whiten -q --emit psd ${flags}`, { input }));
    expectRelative(
      [1, 10, 30].map((hz) => psd[hz * binsPerHz]),
      theirs,
      1e-9,
    );
  });
});

test("gw-svd-bank gives lalsimulation's horizon for a spinning merger", async () => {
  const noise = (hz) => 1e-46 * (1 + (40 / hz) ** 4 + (hz / 200) ** 2);
  const lines = Array.from({ length: 8 * 504 + 1 }, (_, bin) => `${8 + bin / 8} ${noise(8 + bin / 8)}\n`);
  const [{ horizon }] = await records(
    'gw-svd-bank build -q --psd psd.txt --sample-rate 1024 | gw-svd-bank info --emit horizon',
    {
      cwd: folderWith({ 'psd.txt': `frequency psd\n${lines.join('')}` }),
      input: 'mass1,mass2,spin1z,spin2z\n36,29,0.5,-0.25\n',
    },
  );
  // sqrt(4 df sum |h|^2 / S) / 8 from 15 to 435.2 Hz, with h from SimInspiralChooseFDWaveform for IMRPhenomD.
  expectRelative([horizon], [1989.13486], 1e-4);
});

test("gw-rate gives gwpy's event rates", async () => {
  const input = toNdjson(uniforms(200).map((value) => ({ time: START + 100 * value })));
  const rows = await records(`gw-rate events --stride 20 --start ${START} --end ${START + 100}`, { input });
  // EventTable.event_rate(20, start, end).
  expect(rows.map(({ rate }) => rate)).toEqual([2, 1.8, 2.25, 1.85, 2.1]);
});

test("gw-upperlimit gives PyCBC's limits and volume", async () => {
  // pycbc.rate.compute_lower_limit and compute_upper_limit, of (1 + x) (1 + 12 x) exp(-5 x) in steps of 1e-5.
  expect(await records('gw-upperlimit --lower', { input: 'vt,lambda\n2,0.5\n3,4\n' })).toMatchObject([
    { lower: expect.closeTo(0.07413, 4), upper: expect.closeTo(0.81707, 4) },
  ]);
  const [{ volume, volume_error }] = await records(
    'gw-upperlimit volume -q --distribution uniform --distribution-param distance --min-param 1e-12 --max-param 400',
    { input: toNdjson(pairs().map(([a, b]) => ({ distance: 400 * a, found: 400 * a < 300 * b }))) },
  );
  // pycbc.sensitivity.volume_montecarlo(..., 'distance', 'uniform', 'distance', 0, 400).
  expectRelative([volume, volume_error], [30177201.4622, 4560716.23961], 1e-9);
});

test("gw-credible gives ligo.skymap's areas", async () => {
  const rows = await records(`gw-credible ${ROOT}/examples/data/skymap.fits.gz --level 0.5,0.9`);
  // ligo.skymap.postprocess.crossmatch(sky_map, contours=[0.5, 0.9]).contour_areas.
  expectRelative(
    rows.map(({ area }) => area),
    [44.691124005, 213.243615878],
    1e-9,
  );
});
