import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import {
  ROOT,
  SHARED,
  describeShared,
  failure,
  folderWith,
  output,
  records,
  toNdjson,
} from '../support/run.js';

const START = 1000000000;
const PSD = join(ROOT, 'examples/data/psd.txt');
const cwd = mkdtempSync(join(tmpdir(), 'gwkit-test-'));
const timeOf = ({ end_time, end_time_ns }, since = START) => end_time - since + end_time_ns / 1e9;
const loudest = (triggers) => triggers.reduce((a, b) => (b.snr > a.snr ? b : a));
const mean = (values) => values.reduce((a, b) => a + b) / values.length;

// Neutron stars, which need four rates, and black holes, which need two: each among neighbours.
const around = (mass1, mass2, step) =>
  Array.from({ length: 19 }, (_, k) => ({ template_id: k + 1, mass1: mass1 * (1 + step * (k - 9)), mass2 }));
const SOURCES = [
  {
    mass1: 1.5,
    mass2: 1.3,
    geocent_end_time: START + 70,
    geocent_end_time_ns: 123456789,
    distance: 15,
    f_lower: 30,
    waveform: 'TaylorF2',
  },
  {
    mass1: 20,
    mass2: 15,
    geocent_end_time: START + 97,
    geocent_end_time_ns: 999900000,
    distance: 120,
    f_lower: 20,
    waveform: 'IMRPhenomD',
  },
];

beforeAll(async () => {
  writeFileSync(join(cwd, 'bns.ndjson'), toNdjson(around(1.5, 1.3, 2e-4)));
  writeFileSync(join(cwd, 'bbh.ndjson'), toNdjson(around(20, 15, 1e-2)));
  await output(
    `set -e
    gw-svd-bank build -q bns.ndjson --reference-psd ${PSD} --flow 30 --approximant TaylorF2 > bns.bank
    gw-svd-bank build -q bbh.ndjson --reference-psd ${PSD} --flow 20 --approximant IMRPhenomD > bbh.bank
    gw-simulate noise --psd ${PSD} --ifo H1 --start ${START} --duration 256 --sample-rate 4096 | gw-whiten -q --psd ${PSD} > white.ndjson`,
    { cwd },
  );
});
afterAll(() => rmSync(cwd, { recursive: true }));

test.each(['bns', 'bbh'])('in Gaussian noise |SNR|^2 averages 2: %s', { tags: 'long' }, async (bank) => {
  const snrs = await output(
    `gw-filter white.ndjson --bank ${bank}.bank --emit snr --template 10 --to txt | awk 'NR > 150000 && NR % 16 == 0 { print $2 }'`,
    { cwd },
  );
  // Some 20,000 independent samples, each with a standard deviation of 2.
  expect(
    Math.abs(
      mean(
        snrs
          .trim()
          .split('\n')
          .map((snr) => snr ** 2),
      ) - 2,
    ),
  ).toBeLessThan(0.05);
});

test('in Gaussian noise chi-squared averages 1', async () => {
  const triggers = await records('gw-filter white.ndjson --bank bbh.bank --snr-threshold 3', { cwd });
  expect(triggers.length).toBeGreaterThan(1000);
  expect(Math.abs(mean(triggers.map(({ chisq }) => chisq)) - 1)).toBeLessThan(0.1);
});

test('output is the same for any threads, and from a file or a pipe', async () => {
  const line = `gw-filter --bank bns.bank --bank bbh.bank --end ${START + 72}`;
  const one = await output(`${line} --threads 1 white.ndjson`, { cwd });
  expect(one.split('\n').length).toBeGreaterThan(100);
  expect(await output(`${line} --threads 3 < <(cat white.ndjson)`, { cwd })).toBe(one);
});

const SKY = { ra: 1, dec: 0.5, inclination: 0.4 };

/** Signals with no noise, whitened as if there were some. Each rate is made once. */
async function whiteSignals(rateHz) {
  const [white, report] = [`signals${rateHz}`, `report${rateHz}.ndjson`];
  if (!existsSync(join(cwd, white))) {
    writeFileSync(join(cwd, 'sources'), toNdjson(SOURCES.map((source) => ({ ...source, ...SKY }))));
    await output(
      `gw-simulate noise --psd <(printf '0 1e-70\\n8192 1e-70') -q --ifo H1 --start ${START} --duration 110 --sample-rate ${rateHz} |
        gw-simulate inject --injections sources --psd ${PSD} --report ${report} | gw-whiten -q --psd ${PSD} > ${white}`,
      { cwd },
    );
  }
  return { white, reports: await records(`cat ${report}`, { cwd }) };
}

test.each([2048, 3000, 8192])(
  'injections at %i Hz come back with their SNR, time and distance',
  { tags: 'long' },
  async (rateHz) => {
    const { white, reports } = await whiteSignals(rateHz);
    const triggers = await records(
      `gw-filter ${white} --bank bns.bank --bank bbh.bank --snr-threshold 8 --cluster 2`,
      { cwd },
    );
    expect(triggers).toHaveLength(2);
    triggers.forEach((found, index) => {
      const { optimal_snr, end_time, eff_distance } = reports[index];
      expect(Math.abs(found.snr / optimal_snr - 1)).toBeLessThan(0.03);
      expect(Math.abs(timeOf(found, end_time))).toBeLessThan(0.002);
      expect(Math.abs(found.eff_distance / eff_distance - 1)).toBeLessThan(0.03);
      expect(found.mass1).toBeCloseTo(SOURCES[index].mass1, 2);
      expect(found.chisq).toBeLessThan(0.1);
    });
  },
);

test('a gap costs a signal only the SNR that lay in it, and holds no trigger', async () => {
  const { white, reports } = await whiteSignals(2048);
  const kept = [0, 30, 33, 90, 100, 110].map((time) => START + time).join(' ');
  const triggers = await records(
    `gw-whiten -q ${white} --emit strain --segments <(printf '%s %s\\n' ${kept}) |
      gw-filter -q --bank bns.bank --bank bbh.bank --snr-threshold 8 --cluster 2`,
    { cwd },
  );
  expect(triggers).toHaveLength(1);
  expect(timeOf(triggers[0], reports[0].end_time)).toBeCloseTo(0, 2);
  expect(triggers[0].snr / reports[0].optimal_snr).toBeGreaterThan(0.95);
});

test('an identity bank gives the SNR that its decomposition does', { tags: 'long' }, async () => {
  const build = `gw-svd-bank build -q bbh.ndjson --psd ${PSD} --flow 20 --identity-transform > whole.bank`;
  const snr = (bank) =>
    records(
      `gw-filter white.ndjson --end ${START + 20} --bank ${bank} --emit snr --template 12 | sed -n 0~8p`,
      { cwd },
    );
  await output(build, { cwd });
  const [whole, decomposed] = [await snr('whole.bank'), await snr('bbh.bank')];
  // A match of 0.9995 leaves a residual of 0.001 of the mean square, 2.
  expect(
    mean(
      whole.map(
        ({ real, imag }, at) => (real - decomposed[at].real) ** 2 + (imag - decomposed[at].imag) ** 2,
      ),
    ),
  ).toBeLessThan(0.004);
});

test.each([
  ['gw-simulate noise --duration 8', /not white; pipe them through gw-whiten/],
  ['gw-simulate noise --duration 16 --sample-rate 256 | gw-whiten -q', /256 Hz, below the bank's/],
  [`awk 'BEGIN { for (n = 0; n < 8192; n++) printf "%.11f nan\\n", n / 2048 }'`, /nothing was searched/],
  ['cat bbh.ndjson', /strain/],
  ['head -c 100000 white.ndjson', /truncated/],
])('%s is refused', async (source, message) => {
  expect(
    await failure(`(${source} || true) 2>/dev/null | gw-filter --bank bbh.bank -o no.xml`, { cwd }),
  ).toMatch(message);
  expect(existsSync(join(cwd, 'no.xml'))).toBe(false);
});

test('a search with no triggers still writes its table', async () => {
  const line = `gw-filter white.ndjson --end ${START + 20} --bank bbh.bank --snr-threshold 20 --to xml | gw-ligolw-cat`;
  expect((await records(line, { cwd })).map(({ Name }) => Name)).toContain('sngl_inspiral:table');
});

const EVENTS = [
  ['H-H1_LOSC_4_V2-1126259446-32.hdf5', 'GW150914 in H1'],
  ['L-L1_LOSC_4_V2-1126259446-32.hdf5', 'GW150914 in L1'],
  ['H-H1_LOSC_4_V2-1135136334-32.hdf5', 'GW151226 in H1'],
];

describeShared('the open data', () => {
  test.each(EVENTS)('%s: the loudest trigger is %s', async (name) => {
    const { files } = JSON.parse(readFileSync(join(SHARED, 'expected/strain.json'), 'utf8'));
    const { event, file } = files.find(({ file }) => file.endsWith(name));
    const { mass1, mass2 } = event;
    const chi = (mass1 * event.spin1z + mass2 * event.spin2z) / (mass1 + mass2);
    const steps = [-2, -1, 0, 1, 2].map((k) => 1 + (k * (mass1 + mass2)) / 3000);
    const bank = steps.flatMap((a) =>
      steps.map((b) => ({ mass1: a * mass1, mass2: b * mass2, spin1z: chi, spin2z: chi })),
    );
    const line = `set -e
      gw-whiten $SHARED/${file} --emit psd --method median --fft-length 4 -o psd.xml.gz
      gw-svd-bank build bank.ndjson --reference-psd psd.xml.gz --flow 20 --approximant IMRPhenomD -o svd.xml.gz
      gw-whiten $SHARED/${file} --psd psd.xml.gz | gw-filter --bank svd.xml.gz --snr-threshold 5`;
    const found = loudest(await records(line, { cwd: folderWith({ 'bank.ndjson': toNdjson(bank) }) }));
    expect(Math.abs(timeOf(found, event.gps))).toBeLessThan(0.01);
    expect(Math.abs(found.snr / event.snr - 1)).toBeLessThan(0.1);
  });
});
