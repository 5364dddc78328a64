import { describe, expect, it } from 'vitest';
import { chirpMassRange, drawBinary, stripsOf } from '../../src/lib/bank/placement/space.js';
import { seededRandom } from '../../src/lib/numeric/random.js';
import { failure, folderWith, output, records, sh } from '../support/run.js';

const MATCH = '--psd aLIGO --flow 30 --approximant IMRPhenomD';
const RANGES = '--min-mass1 20 --max-mass1 90 --max-spin1 0.3';
const PLACE = `gw-svd-bank place ${MATCH} ${RANGES}`;
const SIGNALS = `gw-simulate injections --duration 300 --count 300 ${RANGES}`;
const chirpMass = ({ mass1, mass2 }) => (mass1 * mass2) ** 0.6 / (mass1 + mass2) ** 0.2;

describe('the space of a bank', () => {
  it('yields only points within every range, for random ranges', () => {
    const random = seededRandom(1);
    for (let round = 0; round < 40; round++) {
      // Ranges about one point, so that the space is not empty.
      const point = { mass1: 1 + 50 * random.uniform(), mass2: 1 + 50 * random.uniform() };
      const about = (value) => [value * (0.95 - 0.5 * random.uniform()), value * (1.05 + random.uniform())];
      const [ratio, total] = [
        Math.max(point.mass1 / point.mass2, point.mass2 / point.mass1),
        point.mass1 + point.mass2,
      ];
      const [least, most] = about(ratio);
      const space = {
        ...{ mass1: about(point.mass1), mass2: about(point.mass2), spin1z: [0.5, 0.6], spin2z: [-0.1, 0] },
        ...{
          massRatio: [Math.max(least, 1), most],
          totalMass: about(total),
          chirpMass: about(chirpMass(point)),
        },
      };
      const range = chirpMassRange(space);
      const within = (value, [low, high]) => value > low - 1e-6 && value < high + 1e-6;
      expect(within(chirpMass(point), range)).toBe(true);
      for (const strip of stripsOf(range, 60)) {
        const { mass1, mass2, spin1z } = drawBinary(space, strip, random);
        const [first, second] = spin1z > 0 ? [mass1, mass2] : [mass2, mass1];
        const values = { mass1: first, mass2: second, massRatio: mass1 / mass2, totalMass: mass1 + mass2 };
        for (const [name, value] of Object.entries({ ...values, chirpMass: chirpMass(values) }))
          expect(within(value, space[name]), `${name} ${value} in ${space[name]}`).toBe(true);
      }
    }
  });
});

describe('gw-svd-bank place', { tags: 'long' }, () => {
  it('covers every region, the heavy end too, and builds', async () => {
    const cwd = folderWith();
    await output(`${PLACE} -o bank.xml.gz`, { cwd });
    const coverage = 'gw-svd-bank coverage bank.xml.gz --psd aLIGO --flow 30 --signals -';
    const summary = await records(`${SIGNALS} | ${coverage} --emit summary`, { cwd });
    expect(summary.at(-1)).toMatchObject({ region: 'all', signals: 300 });
    expect(summary.at(-1).fraction_below).toBeLessThanOrEqual(0.02);
    for (const region of summary) expect(region.min_fitting_factor).toBeGreaterThan(0.95);
    const { stderr, code } = await sh('gw-svd-bank build bank.xml.gz --psd aLIGO --flow 30 -o svd.h5', {
      cwd,
    });
    expect([code, stderr.includes('--approximant')]).toEqual([0, false]);
  });

  it('gives the same bank on any number of threads, and another for another seed', async () => {
    const line =
      'gw-svd-bank place --psd aLIGO --flow 30 --min-mass1 1.4 --max-mass1 1.45 --max-spin1 0.05 --tolerance 0.05';
    const [one, two, other] = await Promise.all(
      ['--threads 1', '--threads 3', '--seed 1'].map((more) => output(`${line} ${more}`)),
    );
    // Threads start only for a bank of some hundreds.
    expect(one.split('\n').length).toBeGreaterThan(300);
    expect([two === one, other === one]).toEqual([true, false]);
  });

  it('splits into jobs whose banks join, and extends a bank without changing it', async () => {
    const cwd = folderWith();
    await output(`${PLACE} --job 1/2 -o a.hdf && ${PLACE} --job 2/2 -o b.csv`, { cwd });
    const joined = await records('gw-svd-bank export a.hdf b.csv --flow 30', { cwd });
    const [even, odd] = [0, 1].map((rest) => joined.filter(({ template_id }) => template_id % 2 === rest));
    expect(Math.max(...odd.map(({ tau0 }) => tau0))).toBeLessThan(Math.min(...even.map(({ tau0 }) => tau0)));
    const extended = await records(`${PLACE} --extend a.hdf --extend b.csv --seed 5`, { cwd });
    expect(extended.slice(0, joined.length)).toEqual(joined);
    expect(extended.length).toBeLessThan(1.15 * joined.length);
    expect(new Set(extended.map(({ template_id }) => template_id)).size).toBe(extended.length);
  });

  it('adds templates for a search that tries whole samples only', async () => {
    const sizeOf = async (flags) => (await records(`${PLACE} --tolerance 0.02 ${flags}`)).length;
    const [exact, fine, coarse] = await Promise.all(
      ['', '--sample-rate 1e6', '--sample-rate 512'].map(sizeOf),
    );
    expect(fine).toBe(exact);
    expect(coarse).toBeGreaterThan(1.3 * exact);
  });

  it('places one template for a single point', async () => {
    const bank = await records(
      `gw-svd-bank place ${MATCH} --min-mass1 30 --max-mass1 30 --min-mass2 10 --max-mass2 10`,
    );
    expect(bank).toMatchObject([{ mass1: 30, mass2: 10, spin1z: 0, spin2z: 0 }]);
  });

  it.each([
    ['--max-total-mass 30', 'no masses lie within'],
    ['--min-mass2 95', '--min-mass2 is 95, above'],
    ['--min-tau0 50', 'chirp times of'],
    ['--job 3/2', 'K/N'],
  ])('refuses %s', async (flags, message) => {
    expect(await failure(`${PLACE} ${flags}`, { code: 2 })).toContain(message);
  });
});

describe('gw-svd-bank coverage', () => {
  // TaylorF2's amplitude goes as f^(-7/6), so in white noise a template cut short has the root of its share of f^(-4/3).
  const share = (low, high) => low ** (-4 / 3) - high ** (-4 / 3);
  const files = {
    'bank.csv': 'mass1,mass2,f_final\n1.4,1.4,100\n',
    'signals.csv': 'm1,m2,name\n1.4,1.4,a\n',
  };
  const line = 'gw-svd-bank coverage bank.csv --signals signals.csv --flow 40 --approximant TaylorF2';

  it('has the closed form for a template that is cut short', async () => {
    const [row] = await records(`${line} --psd white`, { cwd: folderWith(files) });
    expect(row).toMatchObject({ name: 'a', best_template_id: 1, best_mass1: 1.4 });
    expect(row.fitting_factor).toBeCloseTo(Math.sqrt(share(40, 100) / share(40, 1024)), 4);
  });

  it('takes the harmonic mean of several PSDs, and says so', async () => {
    const psd = (top, value) => Array.from({ length: top - 9 }, (_, at) => `${at + 10} ${value}\n`).join('');
    const cwd = folderWith({ ...files, 'a.txt': psd(1024, 1e-46), 'b.txt': psd(100, 0.5e-46) });
    const { stdout, stderr } = await sh(`${line} --psd a.txt --psd b.txt`, { cwd });
    const low = 3 * share(40, 100);
    expect(JSON.parse(stdout).fitting_factor).toBeCloseTo(Math.sqrt(low / (low + share(100, 1024))), 3);
    expect(stderr).toContain('harmonic mean of the PSDs of a.txt, b.txt');
  });
});
