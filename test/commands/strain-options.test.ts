import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { failure, output, records, sh } from '../support/run.js';

const cwd = mkdtempSync(join(tmpdir(), 'gwkit-test-'));
afterAll(() => rmSync(cwd, { recursive: true }));
beforeAll(async () => {
  writeFileSync(join(cwd, 'bank.csv'), 'm1,m2,detector\n30,20,L1\n');
  writeFileSync(join(cwd, 'psd.csv'), 'frequency;psd\n0;1,5e-46\n128;1,5e-46\n');
  await output('gw-simulate noise --ifo H1 --duration 16 --sample-rate 256 -o strain', { cwd });
  await output('gw-simulate injections --duration 16 -o sim.xml', { cwd });
  await output('gw-svd-bank build bank.csv --psd aLIGO -o svd', { cwd });
});

it.each([
  ['gw-whiten strain --emit gaps --fft-length 4 --high-pass 9', ['--fft-length', '--high-pass']],
  ['gw-whiten strain --psd white --median-samples 3 --horizon-snr 9', ['--horizon-snr', '--median-samples']],
  ['gw-whiten strain --psd white --psd-mode running --median-samples 3', []],
  ['gw-whiten --psd white --emit horizon --ifo H1 --start 5 --horizon-snr 9', ['--start']],
  ['gw-simulate noise --duration 1 --scale 0 --seed 4', ['--seed']],
  [
    'gw-svd-bank split bank.csv --group-by-mu 2 --f-final 99 --max-f-final 50',
    ['--group-by-mu', '--max-f-final'],
  ],
  ['gw-svd-bank info svd --psd aLIGO', ['--reference-psd']],
])('%s reports the options without effect', async (line, flags) => {
  const { stderr } = await sh(`${line} > /dev/null && echo done >&2`, { cwd });
  expect(stderr.match(/--[\w-]+(?= has no effect)/g) ?? []).toEqual(flags);
  expect(stderr).toMatch(/done\s*$/);
});

it.each([
  ['gw-whiten strain --method median', /--method median cannot be used with --emit whitened/],
  ['gw-whiten strain --psd white --emit psd', /input files cannot be used/],
  ['gw-whiten strain --emit psds --to csv', /--emit psds cannot be used with csv output/],
  ['gw-simulate noise --duration 1 --end 1000000001', /--end cannot be used with --duration/],
  ['gw-simulate inject strain --injections sim.xml --report r', /--report requires --psd/],
  ['gw-svd-bank bank.csv --psd aLIGO -o a --write-svd-bank b', /cannot be used with --output/],
  ['gw-filter strain --bank svd --template 1', /--template requires --emit snr/],
])('%s is refused', async (line, message) => {
  expect(await failure(line, { cwd, code: 2 })).toMatch(message);
});

it('opens PSDs and injections as side files', async () => {
  const inject = 'gw-simulate inject strain --from ndjson --emit snr';
  const rows = await records(`${inject} --injections sim.xml --psd psd.csv --decimal-comma`, { cwd });
  const [white] = await records(`${inject} --injections sim.xml::sim_inspiral --psd white`, { cwd });
  expect(rows[0].optimal_snr / white.optimal_snr).toBeCloseTo(Math.sqrt(1 / 1.5), 3);
  expect(await failure(`${inject} --injections sim.xml::other --psd white`, { cwd })).toMatch(/other/);
});

it("takes a bank's detector under any of its names", async () => {
  expect(await records('gw-svd-bank info svd --emit banks', { cwd })).toMatchObject([{ ifo: 'L1' }]);
  expect(await records('gw-svd-bank split bank.csv', { cwd })).toMatchObject([{ ifo: 'L1' }]);
});
