import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { SHARED, describeShared, failure, folderWith, output, records, sh } from '../support/run.js';
import { START, markedSpans, meanSquare, redNoise, seriesText, valuesOf } from '../support/series.js';

const RATE = 256;
const noise = redNoise(96 * RATE);
const input = seriesText(noise, { ifo: 'H1' });
const seconds = (values, from, to) => values.slice(from * RATE, to * RATE);
const near = (value, wanted, within) => expect(Math.abs(value - wanted)).toBeLessThan(within);

describe('whitening', () => {
  it('gives unit variance and a flat spectrum with the true PSD', async () => {
    const line = `gw-simulate noise --psd wide.txt --duration 1024 --sample-rate 256 | gw-whiten --psd wide.txt | tee white`;
    const cwd = folderWith({ 'wide.txt': 'frequency psd\n0 1e-42\n10 1e-43\n40 1e-46\n128 1e-45\n' });
    near(meanSquare(valuesOf(await records(line, { cwd }))), 1, 0.02);
    const psd = valuesOf(await records('gw-whiten white --emit psd --method mean --fft-length 1', { cwd }));
    for (const value of psd.slice(2, -1)) near(value / (2 / RATE), 1, 0.1);
  });

  it('keeps the span, marks the edges, and is white from the first second to the last', async () => {
    const blocks = await records('gw-whiten', { input });
    const white = valuesOf(blocks);
    expect(blocks[0]).toMatchObject({ start: START, ifo: 'H1', whitened: true, sample_rate: RATE });
    expect(white.length).toBe(noise.length);
    expect(markedSpans(blocks, 'unreliable')).toEqual([
      [0, 2],
      [94, 96],
    ]);
    near(meanSquare(white), 1, 0.05);
    for (const from of [0, 94]) near(meanSquare(seconds(white, from, from + 2)), 1, 0.2);
  });

  it('begins with no offset where the noise has nothing at low frequencies', async () => {
    const line = 'gw-simulate noise --ifo H1 --start 1400025618 --duration 32 --seed 1 | gw-whiten';
    const first = valuesOf((await records(line)).slice(0, 1)).slice(0, 2048);
    near(meanSquare(first), 1, 0.15);
  });

  it.each(['', '--causal', '--high-pass 10 --sample-rate 128'])(
    'does not depend on the cuts: %s',
    async (flags) => {
      const flawed = seconds(noise, 0, 48).fill(NaN, 5000, 5003).fill(0, 7000, 7005).fill(0, 9000, 9040);
      const [whole, cut] = await Promise.all(
        [[Infinity], [1, 2, 7, 3, 200]].map((sizes) =>
          output(`gw-whiten ${flags}`, { input: seriesText(flawed, { sizes }) }),
        ),
      );
      expect(cut).toBe(whole);
    },
  );

  it.each([1, 80])('keeps a usable PSD through a loud glitch at %d s', async (at) => {
    const loud = noise.with(at * RATE, 1e-15);
    const white = valuesOf(await records('gw-whiten', { input: seriesText(loud) }));
    expect(Math.abs(white[at * RATE])).toBeGreaterThan(1e5);
    near(meanSquare(seconds(white, at + 8, at + 15)), 1, 0.25);
  });

  it('reports NaNs, silence and jumps, and they poison nothing', async () => {
    const flawed = seconds(noise, 0, 60)
      .fill(NaN, 20 * RATE, 21 * RATE)
      .fill(0, 40 * RATE, 43 * RATE);
    const input = seriesText(flawed) + seriesText(seconds(noise, 70, 96), { start: START + 70 });
    const gaps = [
      [20, 21, 'nan'],
      [40, 43, 'silence'],
      [60, 70, 'jump'],
    ];
    expect(await records('gw-whiten --emit gaps', { input })).toEqual(
      gaps.map(([start, end, cause]) => ({ start: START + start, end: START + end, cause })),
    );
    expect((await sh('gw-whiten', { input })).stderr.match(/gap from/g)).toHaveLength(3);
    const cwd = folderWith();
    const blocks = await records('gw-whiten', { input });
    expect(markedSpans(blocks, 'gap')).toEqual([
      [20, 21],
      [40, 43],
    ]);
    for (const block of blocks.filter(({ gap }) => !gap)) near(meanSquare(valuesOf([block])), 1, 0.35);
    expect(markedSpans(await records('gw-whiten --expand-gaps', { input }), 'gap')).toContainEqual([38, 45]);

    const reread = await records('gw-whiten -o w.h5 && gw-whiten w.h5 --emit strain', { input, cwd });
    expect(reread[0].whitened).toBe(true);
    expect(markedSpans(reread, 'unreliable')).toEqual(markedSpans(blocks, 'unreliable'));
    expect(markedSpans(reread, 'gap')).toEqual([
      [20, 21],
      [40, 43],
      [60, 70],
    ]);
    expect(valuesOf(reread.filter(({ gap }) => !gap))).toEqual(valuesOf(blocks.filter(({ gap }) => !gap)));
  });

  it('flags as gap, causally, only what no frame reaches', async () => {
    const input = seriesText(seconds(noise, 0, 60).fill(NaN, 20 * RATE, 40 * RATE));
    expect(markedSpans(await records('gw-whiten --causal', { input }), 'gap')).toEqual([[24, 36]]);
    expect(markedSpans(await records('gw-whiten --causal --expand-gaps', { input }), 'gap')).toEqual([
      [22, 38],
    ]);
  });

  it('emits causally while its input is still open', async () => {
    const cwd = folderWith({ 'in.ndjson': seriesText(seconds(noise, 0, 6)) });
    const line = 'mkfifo seen; (cat in.ndjson; cat seen) | gw-whiten --causal | (head -n 1; : > seen)';
    expect(valuesOf(await records(line, { cwd }))).toHaveLength(2 * RATE);
  });

  it('keeps and gates segments', async () => {
    const cwd = folderWith({ keep: `${START + 4} ${START + 50}\n`, gate: `${START + 30} ${START + 31}\n` });
    const blocks = await records('gw-whiten --segments keep --gate gate', { input, cwd });
    expect([blocks[0].start, valuesOf(blocks).length]).toEqual([START + 4, 46 * RATE]);
    expect(markedSpans(blocks, 'gap')).toEqual([[30, 31]]);
  });

  it("gives lal_whiten's read-outs", async () => {
    const [info] = await records('gw-whiten --emit info', { input });
    expect(info).toMatchObject({ delta_f: 0.125, f_nyquist: 128, n_samples: 32, sigma_squared: 0.1875 });
    const rows = await records('gw-whiten --emit correlation --zero-pad 0', { input });
    [1, -2 / 3, 1 / 6, 0].forEach((wanted, bin) => near(rows[bin].spectral_correlation, wanted, 1e-12));
    const history = await records('gw-whiten --emit horizon', { input });
    expect(history.map(({ time }) => time - START)).toEqual(
      Array.from({ length: 47 }, (_, frame) => 2 + 2 * frame),
    );
  });
});

it.each([0.125, 16, 64, 2048])(
  'has the closed-form horizon of a flat PSD with bins of %d Hz',
  async (stepHz) => {
    // SNR^2 = 4 (5 / 24) pi^(-4/3) M^(5/3) (c / D)^2 / S times the integral of f^(-7/3), with M in seconds.
    const [sunS, mpcS, level] = [4.925490947641267e-6, 3.085677581491367e22 / 299792458, 1e-46];
    const [chirpS, iscoHz] = [1.4 * 2 ** -0.2 * sunS, 1 / (6 ** 1.5 * Math.PI * 2.8 * sunS)];
    const integral = 0.75 * (20 ** (-4 / 3) - iscoHz ** (-4 / 3));
    const wanted =
      Math.sqrt(((5 / 6) * Math.PI ** (-4 / 3) * chirpS ** (5 / 3) * integral) / level) / mpcS / 8;
    const rows = Array.from({ length: 2048 / stepHz + 1 }, (_, bin) => `${bin * stepHz} ${level}\n`);
    const [{ horizon_mpc }] = await records('gw-whiten --psd - --emit horizon', { input: rows.join('') });
    // The first bin of 1/8 Hz is counted whole, which adds 0.2%.
    near(horizon_mpc / wanted, 1, 0.003);
  },
);

describe('conditioning', () => {
  const tone = (hz, rate, start, count) =>
    Array.from({ length: count }, (_, at) => Math.cos(2 * Math.PI * hz * (start + at / rate)));

  it.each([64, 200, 512])(
    'resamples to %d Hz with no delay, and drops what is out of the band',
    async (rate) => {
      const offset = 3 / RATE;
      const parts = [30, 2, rate < RATE ? 110 : 1].map((hz) => tone(hz, RATE, offset, 64 * RATE));
      const input = seriesText(
        parts[0].map((value, at) => value + parts[1][at] + parts[2][at]),
        { start: START + offset },
      );
      const blocks = await records(`gw-whiten --emit strain --high-pass 8 --sample-rate ${rate}`, { input });
      const start = Math.ceil(offset * rate) / rate;
      near(blocks[0].start - START, start, 1e-6);
      const values = valuesOf(blocks);
      expect(values).toHaveLength(64 * rate);
      const errors = tone(30, rate, start, values.length).map((wanted, at) => Math.abs(values[at] - wanted));
      expect(Math.max(...errors.slice(15 * rate, -15 * rate))).toBeLessThan(1e-5);
    },
  );
});

describe('files', () => {
  const samples = seconds(noise, 0, 8);
  const read = async (words, files) =>
    records(`gw-whiten --emit strain ${words}`, { cwd: folderWith(files) });
  const gwosc = `# Gravitational wave strain for X for L1 (see gwosc.org)\n# This file has 256 samples per second\n# starting GPS ${START} duration 8\n`;

  it.each([
    ['a', `${gwosc}${samples.join('\n')}\n`],
    ['a', samples.map((value, at) => `${(START + at / RATE).toFixed(4)} ${value}\n`).join('')],
    ['a', `Strain,Time\n${samples.map((value, at) => `${value},${START + at / RATE}\n`).join('')}`],
    [`a --input-rate 256 --input-start ${START}`, samples.join('\n')],
    [`a --input-start ${START}`, samples.map((value, at) => `${at / RATE} ${value}\n`).join('')],
    [
      'a --ifo L1',
      `t H1:X L1:X\n${samples.map((value, at) => `${START + at / RATE} 1 ${value}\n`).join('')}`,
    ],
  ])('reads text %#', async (words, a) => {
    const blocks = await read(words, { a });
    expect(blocks[0]).toMatchObject({ start: START, sample_rate: RATE });
    expect(valuesOf(blocks)).toEqual(samples);
  });

  it('joins files in any order, or from a cache, within a span', async () => {
    const files = {
      'a.json': seriesText(seconds(samples, 0, 5)),
      'b.json': seriesText(seconds(samples, 4, 8), { start: START + 4 }),
      list: `H X ${START + 4} 4 b.json\nL X ${START} 8 absent.json\nH X ${START} 5 a.json\nH X 5 5 absent.json\n`,
    };
    for (const words of ['b.json a.json', 'list --ifo H1']) {
      expect(valuesOf(await read(`${words} --start ${START + 1} --end ${START + 7}`, files))).toEqual(
        seconds(samples, 1, 7),
      );
    }
  });

  it('reads back every form of PSD that it writes, and says which a text is', async () => {
    const cwd = folderWith({ 'in.ndjson': input });
    const wanted = valuesOf(await records('gw-whiten in.ndjson --emit psd | tee psd.ndjson', { cwd }));
    for (const [emit, name] of [
      ['psd', 'p.xml.gz'],
      ['asd', 'a.h5'],
      ['asd', 'a.txt'],
    ]) {
      const line = `gw-whiten --psd psd.ndjson --emit ${emit} -o ${name} && gw-whiten --psd ${name} --emit psd`;
      const { stdout, stderr } = await sh(line, { cwd });
      valuesOf([JSON.parse(stdout)]).forEach((value, bin) => near(value / wanted[bin], 1, 1e-14));
      expect(stderr.includes('as an ASD')).toBe(name === 'a.txt');
    }
  });

  it.each([
    ['absent.h5', /absent.h5: .*no such file/i],
    ['empty', /empty: contains no strain/],
    ['frame.gwf', /truncated/],
    ['short.txt', /has 3 samples but its header specifies 2048/],
    ['bare.txt', /--input-rate/],
    ['two.ndjson', /H1, L1; choose one/],
    ['h1.csv --ifo L1', /no strain for L1; it has H1/],
    ['back.ndjson', /time goes back/],
    ['in.ndjson --ifo V1', /no strain for V1; it has H1/],
    ['in.ndjson --start 2000000000', /it ends at 1000000096/],
    ['in.ndjson --zero-pad 1', /--zero-pad/],
    ['in.ndjson --fft-length 256', /no 128 s of data without a gap/],
    ['in.ndjson --psd bare.txt', /contains no PSD/],
  ])('refuses %s, and leaves no file', async (words, message) => {
    const cwd = folderWith({
      empty: '',
      'frame.gwf': 'IGWD\0\x08',
      'short.txt': `${gwosc}1\n2\n3\n`,
      'bare.txt': '1\n2\n3\n',
      'h1.csv': 'time,H1\n0,1\n1,2\n',
      'in.ndjson': input,
      'two.ndjson': input + seriesText(samples, { ifo: 'L1' }),
      'back.ndjson': input + seriesText(samples, { start: 5 }),
    });
    expect(await failure(`gw-whiten ${words} -o out.txt`, { cwd })).toMatch(message);
    expect(existsSync(join(cwd, 'out.txt'))).toBe(false);
  });

  it.each(['--psd-mode fixed', '--median-samples 4', '--method median'])('takes %s as bad usage', (words) =>
    failure(`gw-whiten ${words}`, { code: 2 }),
  );
});

describeShared('real strain', () => {
  const expected = JSON.parse(readFileSync(join(SHARED, 'expected/strain.json'), 'utf8'));
  const hanford = `$SHARED/${expected.files[0].file}`;

  it.each(expected.files)(
    'has the ASD and horizon of $file $ifo',
    async ({ file, channel, ifo, ...wanted }) => {
      const flags = channel ? `--channel ${channel} --fft-length 0.25 --horizon-flow 40` : '--fft-length 4';
      const [asd] = await records(`gw-whiten $SHARED/${file} --emit asd --method median ${flags}`);
      expect(asd).toMatchObject({ ifo, epoch: wanted.start });
      const values = valuesOf([asd]);
      for (const [hz, value] of Object.entries(wanted.asd)) near(values[hz / asd.delta_f] / value, 1, 1e-5);
      near(asd.horizon_mpc, wanted.bns_horizon_mpc, 0.006);
    },
  );

  it("has lal_whiten's variances with --causal", async () => {
    const { output_samples: count, running_unseeded: running } = expected.whitener.gw150914_h1;
    const white = valuesOf(await records(`gw-whiten ${hanford} --causal`));
    expect(white).toHaveLength(count);
    running.variance_per_2s.forEach((wanted, at) =>
      near(meanSquare(white.slice(8192 * at, 8192 * (at + 1))), wanted, 0.001),
    );
  });

  it('whitens with a Welch PSD', async () => {
    const line = `gw-whiten ${hanford} --emit psd --method median --fft-length 4 | gw-whiten ${hanford} --psd - --causal`;
    const wanted =
      expected.whitener.gw150914_h1.fixed_variance_after_4s.welch_median_4s_regridded_by_log_spline;
    near(meanSquare(valuesOf(await records(line)).slice(4 * 4096)), wanted, 0.005);
  });

  it.each([`gw-whiten ${hanford}`, `gw-whiten < <(cat $SHARED/${expected.files[1].file})`])(
    'is white in every second: %s',
    async (line) => {
      const white = valuesOf(await records(line));
      near(meanSquare(white), 1, 0.05);
      for (let second = 0; second < 32; second++)
        near(meanSquare(white.slice(4096 * second, 4096 * (second + 1))), 1, 0.12);
    },
  );
});
