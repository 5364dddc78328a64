import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../src/lib/numeric/random.js';
import { createAnalyser, fftLayout } from '../../src/lib/signal/periodogram.js';
import { qScan } from '../../src/lib/signal/q-transform.js';
import { psdColumns } from '../../src/lib/signal/spectrogram.js';
import { failure, folderWith, output, records, sh, toNdjson } from '../support/run.js';

const [RATE, START] = [512, 1000000000];
const TILING = { qRange: [4, 64], mismatch: 0.2 } as const;

/** Unit white noise with a sine-Gaussian of this optimal SNR. */
function burst({ seed = 1, seconds = 16, time = 8, hz = 80, q = 12, snr = 40 } = {}) {
  const random = seededRandom(seed);
  const shape = Float64Array.from({ length: seconds * RATE }, (_, at) => {
    const phase = 2 * Math.PI * hz * (at / RATE - time);
    return Math.exp(-((phase / q) ** 2)) * Math.cos(phase);
  });
  const scale = snr / Math.hypot(...shape);
  return shape.map((value) => scale * value + random.normal());
}

const block = (samples, fields = {}) => ({
  _kind: 'series',
  ifo: 'H1',
  whitened: true,
  start: START,
  sample_rate: RATE,
  data: [...samples],
  ...fields,
});

describe('the transforms', () => {
  it.each([
    [1, 60, 6],
    [2, 95, 12],
    [3, 120, 45],
  ])('finds a sine-Gaussian, with an energy of SNR^2 / (2 ln 2) less the mismatch', (seed, hz, q) => {
    const time = 20 + seed / 7;
    const plane = qScan(burst({ seed, seconds: 64, time, hz, q, snr: 100 }), RATE, TILING, [[0, 64]]);
    const row = plane.rows[plane.loudest.row];
    expect(Math.abs(Math.log2(plane.q / q))).toBeLessThan(0.5);
    expect(Math.abs(row.frequencyHz - hz)).toBeLessThan(hz / q);
    expect(Math.abs(plane.loudest.tile * row.stepS - time)).toBeLessThan(row.stepS);
    const share = plane.loudest.energy / (100 ** 2 / (2 * Math.LN2));
    expect(share).toBeGreaterThan(0.75);
    expect(share).toBeLessThan(1.1);
  });

  it('gives white noise a PSD of 2 variance / rate', () => {
    const noise = burst({ snr: 0 });
    const variance = Math.hypot(...noise) ** 2 / noise.length;
    const columns = psdColumns(noise, createAnalyser(fftLayout(RATE, 0.5, 0)), RATE);
    const values = columns.flatMap((column) => [...column.subarray(2, -1)]);
    expect(columns).toHaveLength(16);
    expect((values.reduce((a, b) => a + b) / values.length) * RATE).toBeCloseTo(2 * variance, 1);
  });
});

describe('gw-plot of time and frequency', { tags: 'long' }, () => {
  const input = toNdjson([block(burst())]);

  it('draws the second around --epoch', async () => {
    const svg = await output(`gw-plot -k qscan --epoch ${START + 8} --size 500x300`, { input });
    for (const text of ['H1: Q = 11.3', 'Normalised energy', '>−0.4<']) expect(svg).toContain(text);
  });

  it('does not take the loudest tile from unreliable data, and follows --shift', async () => {
    const samples = burst({ snr: 15 }).map((value, at) => (at === 100 ? 500 : value));
    const blocks = [
      block(samples.slice(0, RATE), { unreliable: true }),
      block(samples.slice(RATE), { start: START + 1 }),
    ];
    const [tile] = await records('gw-plot -k qscan --frange 50,150 --shift H1=2 --emit loudest', {
      input: toNdjson(blocks),
    });
    expect(tile.time).toBeCloseTo(START + 10, 1);
  });

  it('warns of data that are not whitened, or have gaps', async () => {
    const blocks = [0, 20].map((offset) => block(burst(), { start: START + offset, whitened: undefined }));
    const { stderr } = await sh('gw-plot -k qscan --emit loudest', { input: toNdjson(blocks) });
    expect(stderr).toMatch(/have gaps[^]*pipe them through gw-whiten/);
  });

  it('finds the burst in a spectrogram, and draws that', async () => {
    const line = 'gw-plot -k spectrogram --ratio --fft-length 0.125 --stride 0.2';
    const [tile] = await records(`${line} --emit loudest`, { input });
    expect(Math.abs(tile.time - START - 8)).toBeLessThan(0.2);
    expect(Math.abs(tile.frequency - 80)).toBeLessThanOrEqual(8);
    expect(await output(`${line} --size 500x300`, { input })).toContain('ASD relative to its median');
  });

  it.each([
    ['-k qscan --epoch 5', 1, 'no sample lies in the requested time span'],
    ['-k qscan --frange 300,400', 1, 'not enough for a Q-scan from 300'],
    ['-k spectrogram --fft-length 32', 1, 'shorten --fft-length'],
    ['--emit tiles', 2, 'needs --kind qscan'],
    ['--invert L1', 1, 'no series is called L1'],
  ])('refuses %s', async (flags, code, message) => {
    expect(await failure(`gw-plot ${flags}`, { input, code })).toContain(message);
  });
});

it('lays a shifted, inverted series on its twin', async () => {
  const samples = burst({ seconds: 1, time: 0.5 }).slice(200, 300);
  const twin = block(
    samples.map((value) => -value),
    { ifo: 'L1', start: START - 0.125 },
  );
  const svg = await output('gw-plot --shift L1=0.125 --invert L1', {
    input: toNdjson([block(samples), twin]),
  });
  const paths = [...svg.matchAll(/ d="([^"]{500,})"/g)].map(([, path]) => path);
  expect(paths).toHaveLength(2);
  expect(paths[1]).toBe(paths[0]);
  expect(svg).toContain('L1, 125 ms later, inverted');
});

it("rebuilds a signal from gw-filter's trigger", async () => {
  const source = { time: START + 8, mass1: 39, mass2: 32, distance: 900, ra: 2, dec: 0.8, coa_phase: 0.4 };
  const cwd = folderWith({ source: toNdjson([source]) });
  const whiten = 'gw-whiten --psd aLIGO --keep-silence --fft-length 4';
  await output(
    `gw-simulate noise --ifo H1 --start ${START} --duration 16 --sample-rate 2048 --scale 0 > silence &&
    gw-svd-bank build source --psd aLIGO --flow 20 --approximant IMRPhenomD > bank &&
    gw-simulate inject silence --injections source | ${whiten} | tee signal | gw-filter --bank bank --cluster 16 > best &&
    gw-simulate inject silence --injections best --bank bank | ${whiten} > template`,
    { cwd },
  );
  const [signal, template] = await Promise.all(
    ['signal', 'template'].map(async (name) =>
      (await records(`cat ${name}`, { cwd })).flatMap(({ data }) => [
        ...new Float32Array(Uint8Array.from(Buffer.from(data, 'base64')).buffer),
      ]),
    ),
  );
  expect(Math.hypot(...signal.map((value, at) => value - template[at])) / Math.hypot(...signal)).toBeLessThan(
    0.1,
  );
  expect(
    await failure('gw-simulate inject silence --injections best::sngl_inspiral', { cwd, code: 2 }),
  ).toContain('--bank');
});
