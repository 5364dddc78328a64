import { describe, expect, it } from 'vitest';
import { failure, folderWith, output, records, toNdjson } from '../support/run.js';
import { START, meanSquare, seriesText, valuesOf } from '../support/series.js';

const noise = async (words) => valuesOf(await records(`gw-simulate noise --sample-rate 256 ${words}`));

describe('noise', () => {
  it('has the variance of its PSD', async () => {
    // Within three standard errors, each sqrt(2 / 65536).
    expect(meanSquare(await noise('--psd white --duration 256')) / (1e-46 * 128)).toBeCloseTo(1, 1.5);
  });

  it('joins spans that are made apart', async () => {
    const [whole, first, second] = await Promise.all(
      ['--duration 50', '--duration 21.5', `--start ${START + 21.5} --end ${START + 50}`].map(noise),
    );
    expect([...first, ...second]).toEqual(whole);
  });

  it('is independent between seeds and between detectors', async () => {
    const [base, ...others] = await Promise.all(
      ['H1', 'L1', 'H1 --seed 1'].map((words) => noise(`--psd white --duration 64 --ifo ${words}`)),
    );
    for (const other of others) {
      const product = base.reduce((sum, value, at) => sum + value * other[at], 0) / base.length;
      expect(Math.abs(product / meanSquare(base))).toBeLessThan(0.03);
    }
  });

  it('needs a length', () => failure('gw-simulate noise', { code: 2 }));
});

describe('injections', () => {
  it.each([
    ['log', Math.log],
    ['uniform', (mpc) => mpc],
    ['distancesquared', (mpc) => mpc ** 2],
    ['volume', (mpc) => mpc ** 3],
  ])('draws distances of the distribution %s', async (name, even) => {
    const rows = await records(
      `gw-simulate injections --duration 2000 --count 1000 --min-distance 10 --max-distance 200 --distribution ${name}`,
    );
    const shares = rows
      .map(({ distance }) => (even(distance) - even(10)) / (even(200) - even(10)))
      .sort((a, b) => a - b);
    // Kolmogorov and Smirnov's 1% bound.
    expect(Math.max(...shares.map((share, rank) => Math.abs(share - rank / 1000)))).toBeLessThan(
      1.63 / Math.sqrt(1000),
    );
  });

  it('is isotropic, in order, and within the ranges', async () => {
    const rows = await records(
      'gw-simulate injections --duration 4000 --time-step 2 --min-mass1 1 --max-mass1 2 --distribution-param chirp_distance --max-distance 100',
    );
    expect(rows[7]).toMatchObject({ _table: 'sim_inspiral', simulation_id: 7, geocent_end_time: START + 15 });
    // Within three standard errors, each sqrt(4 / 45 / 2000).
    expect(meanSquare(rows.map(({ latitude }) => Math.sin(latitude)))).toBeCloseTo(1 / 3, 1.4);
    expect(meanSquare(rows.map(({ inclination }) => Math.cos(inclination)))).toBeCloseTo(1 / 3, 1.4);
    expect(rows.every(({ mass1, mass2 }) => [mass1, mass2].every((mass) => mass >= 1 && mass <= 2))).toBe(
      true,
    );
    const farthest = Math.max(
      ...rows.map(({ distance, mchirp }) => distance * (1.2187708 / mchirp) ** (5 / 6)),
    );
    expect(farthest).toBeCloseTo(100, 0);
  });
});

describe('inject', () => {
  const row = {
    geocent_end_time: START + 16,
    mass1: 30,
    mass2: 25,
    distance: 400,
    longitude: 1,
    latitude: 0.5,
  };
  const quiet = (options) => seriesText(new Array(32 * 1024).fill(0), { rate: 1024, ifo: 'H1', ...options });

  it('reports the SNR that the whitened signal has', async () => {
    const cwd = folderWith({ 'i.json': toNdjson([row, { ...row, geocent_end_time: START + 100 }]) });
    const line =
      'gw-simulate inject --injections i.json --psd aLIGO --report r.csv | gw-whiten --psd aLIGO --keep-silence';
    const white = valuesOf(await records(line, { input: quiet(), cwd }));
    const [report, ...others] = await records('gw-ligolw-cat r.csv', { cwd });
    expect(others).toEqual([]);
    expect(report).toMatchObject({ simulation_id: 0, ifo: 'H1', complete: true });
    expect(Math.sqrt(meanSquare(white) * white.length) / report.optimal_snr).toBeCloseTo(1, 2);
    const peak = white.indexOf(Math.max(...white));
    expect(Math.abs(START + peak / 1024 - report.end_time)).toBeLessThan(0.03);
  });

  it('adds the same signal from XML as from NDJSON, however the strain is cut', async () => {
    const cwd = folderWith();
    await output('for f in xml json; do gw-simulate injections --duration 32 --count 3 -o i.$f; done', {
      cwd,
    });
    const whole = valuesOf(await records('gw-simulate inject --injections i.xml', { input: quiet(), cwd }));
    const cut = valuesOf(
      await records('gw-simulate inject --injections i.json', { input: quiet({ sizes: [64, 1000] }), cwd }),
    );
    expect(meanSquare(cut.map((value, at) => value - whole[at]))).toBeLessThan(1e-10 * meanSquare(whole));
  });

  it('takes the other usual names of angles and spins', async () => {
    const usual = { ...row, inclination: 1.2, polarization: 0.7, spin1z: 0.8 };
    const cwd = folderWith({
      a: toNdjson([usual]),
      b: toNdjson([{ ...row, iota: 1.2, psi: 0.7, chi_1: 0.8 }]),
    });
    const report = (file) =>
      records(`gw-simulate inject --injections ${file} --psd aLIGO --emit snr`, { input: quiet(), cwd });
    expect(await report('b')).toEqual(await report('a'));
  });

  it.each([
    [{ a_1: 0.3 }, {}, /a spin magnitude/],
    [{ spin1x: 0.3 }, {}, /i.json:1: .*precessing/],
    [{ longitude: 190 }, {}, /radians/],
    [{ distance: 0 }, {}, /positive/],
    [{ waveform: 'SEOBNRv4' }, {}, /--approximant/],
    [{ f_lower: 0.1 }, {}, /exceeds the limit/],
    [{ f_lower: 1e-200 }, {}, /i.json:1: the signal duration is not finite/],
    [{ mass1: 1e300 }, {}, /i.json:1: the signal duration is not finite/],
    [{}, { ifo: undefined }, /pass --ifo/],
    [{}, { whitened: true }, /already whitened/],
  ])('refuses %o in %o', async (change, fields, message) => {
    const cwd = folderWith({ 'i.json': toNdjson([{ ...row, ...change }]) });
    expect(await failure('gw-simulate inject --injections i.json', { input: quiet(fields), cwd })).toMatch(
      message,
    );
  });
});

it.each([
  ['noise --scale 1e200', 2, '--scale'],
  ['noise --scale 1e-200', 2, '--scale'],
  ['injections --max-distance 1e200', 1, 'in Mpc'],
  ['injections --min-distance 0 --max-distance 1e-200', 1, 'in Mpc'],
])('refuses %s, which would give nan, inf or 0', async (words, code, message) => {
  expect(await failure(`gw-simulate ${words} --duration 1`, { code })).toContain(message);
});

describe('glitches', () => {
  const silence = (span) => `gw-simulate noise --ifo H1 --sample-rate 512 --scale 0 ${span}`;
  const add = 'gw-simulate glitches --psd white';

  it('adds what its table says, and the same in a job that starts in the middle of one', async () => {
    const cwd = folderWith();
    const words = `${add} --rate 0.03 --seed 1`;
    const whole = valuesOf(
      await records(`${silence('--duration 512')} | ${words} --report g.ndjson`, { cwd }),
    );
    const table = await records('cat g.ndjson', { cwd });
    const apart = table.filter(
      ({ time }) =>
        Math.abs(time - START - 256) < 254 &&
        table.filter((other) => Math.abs(other.time - time) < 4).length === 1,
    );
    expect(new Set(apart.map(({ kind }) => kind)).size).toBe(3);
    for (const { time, snr } of apart) {
      const first = Math.round((time - START - 2) * 512);
      const squares = whole.slice(first, first + 2048).map((value) => value ** 2);
      const energy = squares.reduce((a, b) => a + b);
      // In white noise, SNR² = 2 ∫ h² dt / S.
      expect(Math.sqrt((2 * energy) / 512 / 1e-46) / snr).toBeCloseTo(1, 2);
      const centre = squares.reduce((sum, square, at) => sum + square * (first + at), 0) / energy / 512;
      expect(Math.abs(centre - (time - START))).toBeLessThan(0.002);
    }
    const cut = Math.floor(apart[1].time);
    const part = valuesOf(await records(`${silence(`--start ${cut} --duration 8`)} | ${words}`));
    const errors = part.map((value, at) => value - whole[(cut - START) * 512 + at]);
    expect(meanSquare(errors) / meanSquare(part)).toBeLessThan(1e-10);
  });

  it('has its rate and its power law, independently in each detector', async () => {
    const words = `${add} --rate 8 --min-snr 5 --max-snr 1e6 --snr-index 3 --kinds blip --emit table`;
    const [h1, l1] = await Promise.all(
      ['H1', 'L1'].map((ifo) => records(`${silence(`--duration 500 --ifo ${ifo}`)} | ${words}`)),
    );
    // Three standard deviations. The share above twice the minimum is 2^-2.
    expect(Math.abs(h1.length - 4000)).toBeLessThan(190);
    expect(Math.abs(h1.filter(({ snr }) => snr > 10).length / h1.length - 0.25)).toBeLessThan(0.021);
    expect(new Set(h1.map(({ kind }) => kind))).toEqual(new Set(['blip']));
    expect(l1[0].time).not.toBe(h1[0].time);
  });

  it('refuses a range of SNRs that is upside down', () =>
    failure(`${add} --min-snr 2000 < /dev/null`, { code: 2 }));
});
