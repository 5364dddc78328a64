// @module-tag long
/** What coincidence needs of gw-filter: exact peaks, gates, the searched time, and the optional columns and series. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ROOT, describeShared, failure, folderWith, output, records, sh, toNdjson } from '../support/run.js';
import { START, seriesText, valuesOf } from '../support/series.js';

const PSD = join(ROOT, 'examples/data/psd.txt');
const RATE = 1024;
let cwd;
const timeOf = ({ end_time, end_time_ns }) => end_time - START + end_time_ns / 1e9;
const near = (value, wanted, within) => expect(Math.abs(value - wanted)).toBeLessThan(within);
const FILTER = 'gw-filter --bank bank.h5';
const INJECT = `gw-simulate inject -q --injections sources`;
const noise = (rate, start = START, psd = PSD) =>
  `gw-simulate noise -q --psd ${psd} --ifo H1 --start ${start} --duration 64 --sample-rate ${rate}`;

/** Ten seconds and a quarter of a sample apart. */
const SOURCES = [0, 1, 2, 3].map((k) => ({
  ...{ mass1: 30, mass2: 25, distance: 200, f_lower: 18, waveform: 'IMRPhenomD' },
  ...{ ra: 1, dec: 0.5, inclination: 0.4 },
  geocent_end_time: START + 20 + 10 * k,
  geocent_end_time_ns: Math.round((1e9 * k) / 4 / RATE),
}));
let reports;

beforeAll(async () => {
  cwd = mkdtempSync(join(tmpdir(), 'gwkit-test-'));
  writeFileSync(join(cwd, 'sources'), toNdjson(SOURCES));
  reports = await records(
    `set -e
    printf 'mass1,mass2\\n30,25\\n8,6\\n' | gw-svd-bank build -q --psd ${PSD} --flow 18 --sample-rate ${RATE} -o bank.h5
    ${noise(RATE)} | ${INJECT} --psd ${PSD} --report report.ndjson | tee strain | gw-whiten -q --psd ${PSD} > white
    cat report.ndjson`,
    { cwd },
  );
});
afterAll(() => rmSync(cwd, { recursive: true }));

test.each([
  [RATE, START],
  [880, `${START}.3999023`],
])('a peak is exact wherever it falls between samples: %i Hz from %s', async (rate, start) => {
  const silence = noise(rate, start, `<(printf '0 1e-70\\n8192 1e-70')`);
  const line = `${silence} | ${INJECT} | gw-whiten -q --psd ${PSD} | ${FILTER} -q --snr-threshold 8 --cluster 2`;
  const triggers = await records(line, { cwd });
  expect(triggers).toHaveLength(4);
  triggers.forEach((found, k) => {
    near(found.snr / reports[k].optimal_snr, 1, 0.004);
    near(timeOf(found), reports[k].end_time - START, 5e-5);
    // Half a sample is 0.3 rad.
    near(found.coa_phase, triggers[0].coa_phase, 0.02);
    expect(found.chisq).toBeLessThan(0.02);
  });
});

test("template_duration is each template's own", async () => {
  const triggers = await records(`${FILTER} white --snr-threshold 3`, { cwd });
  for (const mass1 of [30, 8]) {
    const { mchirp, template_duration } = triggers.find((trigger) => trigger.mass1 === mass1);
    const newtonianS = (5 / 256) * (4.925491e-6 * mchirp) ** (-5 / 3) * (Math.PI * 18) ** (-8 / 3);
    near(template_duration / newtonianS, 1, 0.15);
  }
});

test('the search goes right up to a gate, and says what it left out', async () => {
  // One ends just before a signal begins, and one begins just after a merger.
  const gates = `<(printf '%s %s\\n' ${START + 18} ${START + 18.5} ${START + 30.25} ${START + 31})`;
  const search = `${FILTER} --snr-threshold 6 --cluster 1`;
  const plain = await records(`${search} white`, { cwd });
  const line = `gw-whiten -q strain --psd ${PSD} --gate ${gates} | ${search} --record-segments -o gated.xml`;
  expect((await sh(line, { cwd })).stderr).toMatch(/1.25 s were not searched, in 2 gaps/);
  const gated = await records('gw-ligolw-cat gated.xml -t sngl_inspiral', { cwd });
  expect(gated).toHaveLength(4);
  gated.forEach(({ snr }, k) => near(snr / plain[k].snr, 1, 0.02));
  expect((await sh(`gw-ligolw-cat gated.xml --end ${START + 9}`, { cwd })).stderr).toMatch(
    /time is unchanged/,
  );
  const searched = await records('gw-segments cat gated.xml', { cwd });
  expect(searched.flatMap(({ start, end }) => [start - START, end - START])).toEqual([
    2, 18, 18.5, 30.25, 31, 62,
  ]);
});

test.each(['ndjson', 'xml', 'h5', 'sqlite', 'csv', 'parquet'])(
  'the searched time of each detector survives a merge and a cut, with or without triggers: %s',
  async (suffix) => {
    const line = `set -e
      ${FILTER} white --end ${START + 25} --snr-threshold 6 --record-segments -o H1.${suffix}
      sed s/H1/L1/g white | ${FILTER} -q --start ${START + 40.5} --snr-threshold 99 --record-segments -o L1.${suffix}
      gw-ligolw-cat -q L1.${suffix} H1.${suffix} --where 'snr > 7' --to ${suffix} | gw-segments cat`;
    const found = (await records(line, { cwd })).map(({ flag, start, end }) => [
      flag,
      start - START,
      end - START,
    ]);
    expect(found.sort()).toEqual([
      ['H1:SEARCHED', 2, 25],
      ['L1:SEARCHED', 40.5, 62],
    ]);
  },
);

test('chi-squared cuts and re-weights', async () => {
  const all = await records(`${FILTER} white --snr-threshold 3.5 --new-snr`, { cwd });
  for (const { snr, chisq, new_snr } of all)
    near(new_snr, snr / ((1 + Math.max(1, chisq) ** 3) / 2) ** (1 / 6), 1e-4);
  const cut = await records(`${FILTER} white --snr-threshold 3.5 --chisq-threshold 1.1`, { cwd });
  expect(cut.map(timeOf)).toEqual(all.filter(({ chisq }) => chisq <= 1.1).map(timeOf));
  expect(cut.length).toBeLessThan(all.length);
});

test('--psd-drift undoes a rise in the noise, and a signal does not raise its own variance', async () => {
  const louder = valuesOf(await records('cat white', { cwd })).map((value, at) =>
    at < 35 * RATE ? value : 1.5 * value,
  );
  const search = `${FILTER} --snr-threshold 8 --cluster 2`;
  const plain = await records(`${search} white`, { cwd });
  const input = seriesText(louder, { rate: RATE, whitened: true });
  const corrected = await records(`${search} --psd-drift`, { cwd, input });
  expect(corrected).toHaveLength(4);
  for (const [k, variance] of [
    [0, 1],
    [3, 2.25],
  ]) {
    near(corrected[k].psd_drift / variance, 1, 0.1);
    near(corrected[k].snr / plain[k].snr, 1, 0.05);
    near(corrected[k].chisq / plain[k].chisq, 1, 0.1);
  }
});

test('an SNR series is the SNR about its trigger', async () => {
  const all = await records(
    `${FILTER} white --end ${START + 25} --snr-threshold 3 --cluster 1 --snr-series-threshold 8`,
    { cwd },
  );
  const [trigger, ...others] = all.filter(({ snr }) => snr >= 8);
  const [array, ...more] = all.filter(({ element }) => element === 'Array');
  expect([others, more, array.shape]).toEqual([[], [], [207, 3]]);
  expect(all.find(({ Name }) => Name === 'event_id:param').text).toBe(String(trigger.event_id));
  const epoch = all.find(({ Name }) => Name === 'epoch').text;
  near(epoch - START + 103 / RATE, timeOf(trigger), 0.51 / RATE);
  const whole = await records(`${FILTER} white --end ${START + 25} --emit snr --template 1 | tail -n 6000`, {
    cwd,
  });
  const first = whole.findIndex(({ time }) => Math.abs(time - epoch) < 1e-5);
  const values = valuesOf([array]);
  for (let at = 0; at < 207; at++) {
    near(values[3 * at + 1], whole[first + at].real, 1e-3);
    near(values[3 * at + 2], whole[first + at].imag, 1e-3);
  }
  expect(await failure(`${FILTER} white --snr-series-threshold 8 --to csv`, { cwd, code: 2 })).toMatch(
    /only tables/,
  );
});

test('--autogate removes glitches from the search and the PSD, however the input is cut', async () => {
  const blocks = await records(noise(RATE), { cwd });
  const clean = valuesOf(blocks);
  const centres = [10, 10.75, 40];
  const blip = (t) => 3e-19 * Math.exp(-((t / 0.01) ** 2)) * Math.cos(2 * Math.PI * 90 * t);
  const glitchy = clean.map((value, at) =>
    centres.reduce((sum, centre) => sum + blip(at / RATE - centre), value),
  );
  const input = seriesText(glitchy, { rate: RATE, ifo: 'H1' });
  const whiten = `gw-whiten -q --psd ${PSD} --autogate 25`;
  expect(
    await output(`${whiten} --gates-output gates.xml | ${FILTER} -q --snr-threshold 6`, { cwd, input }),
  ).toBe('');
  const gates = await records('gw-segments cat gates.xml', { cwd });
  expect(gates.map(({ flag }) => flag)).toEqual(centres.map(() => 'H1:AUTOGATE'));
  gates.forEach(({ start, end }, k) => [
    near(start - START, centres[k] - 0.25, 0.01),
    near(end - start, 0.5, 1e-6),
  ]);

  const pieces = seriesText(glitchy, { rate: RATE, sizes: [700, 3, 5000] });
  const gaps = await records(`${whiten} --emit gaps`, { cwd, input: pieces });
  expect(gaps).toEqual(gates.map(({ start, end }) => ({ start, end, cause: 'autogate' })));

  const psdAt90Hz = async (samples, flags = '') => {
    const line = `gw-whiten -q --emit psd --method mean --fft-length 1 ${flags}`;
    return valuesOf(await records(line, { input: seriesText(samples, { rate: RATE }) }))[90];
  };
  const truth = await psdAt90Hz(clean);
  expect((await psdAt90Hz(glitchy)) / truth).toBeGreaterThan(100);
  near((await psdAt90Hz(glitchy, '--autogate 25')) / truth, 1, 0.15);
});

test('--autogate changes nothing where there is no glitch', async () => {
  const gated = await records(`gw-whiten strain --psd ${PSD} --autogate 25`, { cwd });
  expect(valuesOf(gated)).toEqual(valuesOf(await records('cat white', { cwd })));
});

describeShared('a real event beside a glitch', () => {
  test('GW191230_180458 comes back above the noise, and tops a blind search', async () => {
    const place = '--min-mass1 45 --max-mass1 120 --max-spin1 0.4 --max-spin2 0.4 --tolerance 0.02';
    const [cwd, event] = [folderWith(), '--bank bank.xml --keep kept GW191230_180458'];
    const found = await records(
      `gw-svd-bank place -q --reference-psd aLIGO --flow 20 ${place} -o bank.xml &&
        ${ROOT}/scripts/check-events.js ${event}`,
      { cwd },
    );
    expect(found.map(({ ifo, gates }) => [ifo, gates])).toEqual([
      ['H1', 1],
      ['L1', 0],
    ]);
    for (const { snr, published_snr } of found) near(snr, published_snr, 1);
    expect(found[0].noise_new_snr).toBeLessThan(found[0].new_snr);
    const blind = await records(`${ROOT}/scripts/search-events.js ${event}`, { cwd });
    expect(blind).toMatchObject([{ rank: 1, louder_exclusive: 0, missed: false }]);
  });
});
