/** gw-coinc and BAYESTAR compare times and phases between detectors, each filtered with a bank built for its own PSD. */
import { expect, test } from 'vitest';
import { ROOT, failure, folderWith, output, records, sh, toNdjson } from '../support/run.js';
import { START } from '../support/series.js';

const SKY = { ra: 1, dec: 0.5, inclination: 0.9, polarization: 0.3 };

/**
 * For that source at START + 10 and START + 20: lal.TimeDelayFromEarthCenter, and the argument of
 * F+ (1 + cos^2 i) / 2 - i Fx cos i from lal.ComputeDetAMResponse.
 */
const DETECTORS = [
  { ifo: 'H1', psd: 'aLIGO', rate: 1024, delays: [0.004535857, 0.004532237], phases: [1.958133, 1.956844] },
  { ifo: 'V1', psd: 'iLIGO', rate: 2048, delays: [-0.019013956, -0.019018502], phases: [2.536904, 2.537769] },
];

test.each(DETECTORS)(
  "$ifo's times and phases are those of its antenna pattern, with $psd at $rate Hz",
  async ({ ifo, psd, rate, delays, phases }) => {
    const binaries = [
      { mass1: 10, mass2: 8 },
      { mass1: 50, mass2: 40 },
    ];
    const sources = binaries.map((binary, index) => ({
      ...{ ...binary, ...SKY, distance: 10, f_lower: 30, waveform: 'IMRPhenomD' },
      geocent_end_time: START + 10 * (index + 1),
    }));
    const cwd = folderWith({
      templates: toNdjson(binaries),
      sources: toNdjson(sources),
      silence: '0 1e-70\n8192 1e-70\n',
    });
    const triggers = await records(
      `gw-svd-bank build -q templates --psd ${psd} --flow 45 --sample-rate ${rate} > bank &&
      gw-simulate noise -q --psd silence --ifo ${ifo} --start ${START} --duration 26 --sample-rate ${rate} |
        gw-simulate inject -q --injections sources | gw-whiten -q --psd ${psd} |
        gw-filter -q --bank bank --snr-threshold 8 --cluster 4`,
      { cwd },
    );
    expect(triggers).toMatchObject(binaries);
    triggers.forEach(({ end_time, end_time_ns, coa_phase }, index) => {
      const delay = end_time - sources[index].geocent_end_time + end_time_ns / 1e9;
      // A tenth of the errors that noise gives at an SNR of 20, which are about 0.2 ms and 0.2 rad.
      expect(Math.abs(delay - delays[index])).toBeLessThan(2e-5);
      expect(Math.abs(coa_phase - phases[index])).toBeLessThan(0.02);
    });
  },
);

test("a bank from 0.1.0 gets a warning about its phases, and one of today's does not", async () => {
  const cwd = folderWith({ templates: 'mass1,mass2\n30,20\n' });
  const old = `${ROOT}/test/compat/stored/bank.h5.gz`;
  await output(
    `gw-svd-bank build -q templates --psd aLIGO --sample-rate 512 | gw-svd-bank convert -o new.h5 &&
      gw-svd-bank convert ${old} -o old.xml &&
      gw-simulate noise -q --ifo H1 --duration 16 --sample-rate 512 | gw-whiten -q --psd aLIGO > white`,
    { cwd },
  );
  const search = (bank) => sh(`gw-filter white --bank ${bank} --snr-threshold 2 > ${bank}.triggers`, { cwd });
  expect(await search('old.xml')).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/old.xml.*zero of coa_phase depends on the PSD/),
  });
  expect(await search('new.h5')).toMatchObject({ code: 0, stderr: expect.not.stringContaining('coa_phase') });
  expect(
    await failure('gw-simulate inject -q white --injections old.xml.triggers --bank old.xml', { cwd }),
  ).toMatch(/zero of phase/);
});
