// @module-tag long
/** Seeded simulations, whose truth is known. Detection depends on the noisy measurement, as it does in a search. */
import { expect, test } from 'vitest';
import { seededRandom } from '../../../src/lib/numeric/random.js';
import { exposureGpc3 } from '../../../src/lib/population/cosmology.js';
import { folderWith, output, records, sh, toNdjson } from '../../support/run.js';
import { expectNear } from '../../support/searches.js';

const normal = (x, mean, std) => Math.exp(-0.5 * ((x - mean) / std) ** 2) / std / Math.sqrt(2 * Math.PI);

test('two mass peaks and their rate, through a selection that reverses their order', async () => {
  const random = seededRandom(1);
  const [sources, volumeTime, noise] = [1500, 50, 1.5];
  const isFound = (measured) => random.uniform() < Math.exp((measured - 60) / 20);
  const events = Array.from({ length: sources }, () =>
    random.uniform() < 0.65 ? 14 + 2 * random.normal() : 35 + 4 * random.normal(),
  )
    .map((mass) => mass + noise * random.normal())
    .filter(isFound)
    .map((mean, label) => ({ label, mean, std: noise }));
  expect(events.filter(({ mean }) => mean < 23).length / events.length).toBeLessThan(0.45);
  // Mostly light ones, so that about as many are found at every mass.
  const share = 1 - Math.exp(-57 / 20);
  const injected = (count) =>
    Array.from({ length: count }, () => 3 - 20 * Math.log(1 - share * random.uniform()))
      .filter((mass) => isFound(mass + noise * random.normal()))
      .map((mass) => ({ mass, sampling_pdf: Math.exp((3 - mass) / 20) / 20 / share }));
  const detectable = (mass) => Math.exp((mass - 60) / 20 + noise ** 2 / 800);
  const cwd = folderWith({
    'events.ndjson': toNdjson(events),
    'injections.ndjson': toNdjson(injected(80000)),
    'few.ndjson': toNdjson(injected(1000)),
    'table.ndjson': toNdjson(
      Array.from({ length: 58 }, (_, step) => ({ mass: 60 - step, p_det: detectable(60 - step) })),
    ),
  });
  await output('gw-population mixture events.ndjson -c mass -b 3,60 -o events.json', { cwd });

  for (const selection of [
    '--selection-table table.ndjson',
    '--injections injections.ndjson --total-injections 80000',
  ]) {
    await output(
      `gw-population fit events.json --hierarchical ${selection} --draws 20 --mc-draws 600 --threads 1 -o draws.ndjson`,
      { cwd },
    );
    const masses = await records('gw-population sample draws.ndjson -n 4000', { cwd });
    expectNear(masses.filter(({ mass }) => mass < 23).length / 4000, 0.65, { abs: 0.08 });
    const [rate] = await records(
      `gw-rate integrated draws.ndjson --volume ${volumeTime} -n 2000 | gw-credible -c rate --level 0.95`,
      { cwd },
    );
    expect(rate.lower).toBeLessThan(sources / volumeTime);
    expect(rate.upper).toBeGreaterThan(sources / volumeTime);
    expect(rate.upper / rate.lower).toBeLessThan(1.7);
    const rows = await records(`gw-rate differential draws.ndjson --volume ${volumeTime} --at 14,35`, {
      cwd,
    });
    const truth = [0.65 * normal(0, 0, 2), 0.35 * normal(0, 0, 4)].map(
      (density) => (density * sources) / volumeTime,
    );
    expectNear(
      rows.map((row) => row.rate_density),
      truth,
      { rel: 0.3 },
    );
  }
  const few = '--injections few.ndjson --total-injections 1000 --draws 3 --mc-draws 300';
  const { stderr } = await sh(`gw-population fit events.json --hierarchical ${few}`, { cwd });
  expect(stderr).toContain('use more injections');
});

test('a comoving rate against redshift, from samples of each event', async () => {
  const random = seededRandom(2);
  const [rate, years, noise] = [4, 1.5, 0.04];
  const samples = [];
  // Thinning a uniform Poisson process of this height gives the mergers.
  const ceiling = 3000;
  for (let z = 0, event = 0; (z -= Math.log(1 - random.uniform()) / ceiling) < 1.5; event++) {
    const mergers = rate * years * normal(z, 0.7, 0.15) * exposureGpc3({ h0: 67.4, omegaMatter: 0.315 }, z);
    const measured = z + noise * random.normal();
    if (random.uniform() * ceiling > mergers || random.uniform() > Math.exp(-measured / 0.3)) continue;
    for (let sample = 0; sample < 40; sample++)
      samples.push({ event, z: measured + noise * random.normal() });
  }
  const selection = `--selection 'exp(-z/0.3 + ${noise}^2/0.18)'`;
  const fit = `gw-population fit --hierarchical -b 0,1.5 --include-dvdz --sample-prior 1 ${selection} --draws 20 --se-draws 4 --mc-draws 600`;
  const input = await output(fit, { input: toNdjson(samples) });
  const [found] = await records(
    `gw-rate integrated ${selection} -T ${years} -n 2000 | gw-credible -c rate --level 0.95`,
    { input },
  );
  expect(found.lower).toBeLessThan(rate);
  expect(found.upper).toBeGreaterThan(rate);
  expectNear(found.median, rate, { rel: 0.25 });
  const [shape] = await records('gw-population eval | gw-credible', { input });
  expectNear(shape.median, 0.7, { abs: 0.06 });
});

test('sky samples across ra = 0 give the area and the volume of their Gaussian', async () => {
  const random = seededRandom(3);
  // At this declination a wrong measure would be off by a factor of two.
  const [dec, width, depth] = [Math.PI / 3, 0.02, 20];
  const input = toNdjson(
    Array.from({ length: 1500 }, () => ({
      ra: (2 * Math.PI + (width / Math.cos(dec)) * random.normal()) % (2 * Math.PI),
      dec: dec + width * random.normal(),
      distance: 500 + depth * random.normal(),
    })),
  );
  const draws = { input: await output('gw-population fit --draws 10 --scale 1.5', { input }) };
  const [area] = await records('gw-population eval -c ra,dec -n 60 | gw-credible --level 0.9', draws);
  expectNear(area.area, 2 * Math.PI * Math.log(10) * ((width * 180) / Math.PI) ** 2, { rel: 0.08 });
  const [centre] = await records(`gw-population eval -c ra,dec --at 6.28,${dec}`, draws);
  expectNear(centre.density, 1 / (2 * Math.PI * width ** 2), { rel: 0.2 });
  // 6.2514 is the 90% point of chi-squared with three degrees of freedom.
  const [volume] = await records('gw-population eval -n 24 | gw-credible --level 0.9', draws);
  expectNear(volume.volume, (4 / 3) * Math.PI * 6.2514 ** 1.5 * (500 * width) ** 2 * depth, { rel: 0.12 });
});
