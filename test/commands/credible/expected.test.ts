import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openInput, readItems } from '../../../src/lib/formats/registry.js';
import { SHARED, describeShared, records, toNdjson } from '../../support/run.js';
import { expectNear } from '../../support/searches.js';

const credible = (flags, rows) => records(`gw-credible ${flags}`, { input: toNdjson(rows) });
const range = (count) => Array.from({ length: count }, (_, index) => index);
const PER_DEG2 = (Math.PI / 180) ** 2;

describeShared('expected/inference.json', () => {
  const expected = JSON.parse(readFileSync(join(SHARED, 'expected/inference.json'), 'utf8'));

  test.each(expected.skymaps)('areas, distances and volumes of $file', { timeout: 120_000 }, async (map) => {
    const run = (flags) => records(`gw-credible $SHARED/data/inference/${map.file} --degrees ${flags}`);
    const volume = map.vol90 ? '--volume' : '';
    const [half, most, best] = await run(`--level 0.5,0.9 --area 10 ${volume}`);
    const [info] = await run('--emit info');
    const [point] = await run(`--at ${map.position.ra_dec_deg} ${volume}`);
    const { position } = map;
    expect([info.ordering, info.pixels, point.pixel]).toEqual([map.ordering, map.n_pixels, position.row]);
    expectNear(
      [
        half.area,
        most.area,
        best.level,
        info.integral,
        info.peak_ra,
        info.peak_dec,
        info.peak_density * PER_DEG2,
      ],
      [
        map.area50,
        map.area90,
        map.prob_in_10_deg2,
        map.total_probability,
        ...map.peak_ra_dec_deg,
        map.peak_density_per_deg2,
      ],
      map.tolerance,
    );
    expectNear(
      [point.probdensity * PER_DEG2, point.searched_prob, point.searched_area],
      [position.density_per_deg2, position.searched_prob, position.searched_area],
      map.tolerance,
    );
    if (!volume) return;
    const width = (region) => region.distance_upper - region.distance_lower;
    expectNear(
      [half.volume, most.volume, width(half), width(most), most.distance_mean, most.distance_std],
      [map.vol50, map.vol90, map.dist50, map.dist90, ...map.distance_mean_std],
      { rel: map.tolerance.rel_distance_and_volume },
    );
    expectNear([point.distance_mean, point.distance_std], position.distance_mean_std, map.tolerance);
    expectNear([info.distmean, info.diststd], map.header_distmean_diststd, map.tolerance);
  });

  const [fisher, ball, heights] = expected.credible_grid;
  const cosine = (ra, dec, ra0, dec0) =>
    Math.sin(dec) * Math.sin(dec0) + Math.cos(dec) * Math.cos(dec0) * Math.cos(ra - ra0);

  async function expectGrid(rows, size, wanted, exact, grid) {
    const nearest = await credible('--rule nearest', rows);
    expect(nearest.map(({ cells }) => cells)).toEqual(grid.n_cells);
    expectNear(
      nearest.map((region) => region[size]),
      wanted,
      grid.tolerance,
    );
    expectNear(
      nearest.map(({ height }) => Math.log(height)),
      grid.log_heights,
      grid.tolerance,
    );
    expectNear(
      (await credible('', rows)).map((region) => region[size]),
      exact,
      { rel: grid.tolerance.rel_to_exact },
    );
  }

  test('a Fisher distribution on a sky grid, not normalised', { timeout: 60_000 }, async () => {
    const rows = range(360 * 180).map((cell) => {
      const [ra, dec] = [(cell % 360) + 0.5, Math.floor(cell / 360) - 89.5].map(
        (angle) => (angle * Math.PI) / 180,
      );
      return { ra, dec, density: 2 * Math.exp(50 * (cosine(ra, dec, 2, 0.4) - 1)) };
    });
    await expectGrid(rows, 'area', fisher.area_deg2, fisher.exact_area_deg2, fisher);
  });

  test('a Gaussian ball', { timeout: 60_000 }, async () => {
    const rows = range(50 ** 3).map((cell) => {
      const [i, j, k] = [2500, 50, 1].map((stride) => (Math.floor(cell / stride) % 50) + 0.5);
      const [ra, dec, distance] = [1.5 + 0.02 * i, -0.1 + 0.02 * j, 50 + 2 * k];
      const apart = distance ** 2 + 100 ** 2 - 200 * distance * cosine(ra, dec, 2.004, 0.403);
      return { ra, dec, distance, log_density: -apart / 128 };
    });
    await expectGrid(rows, 'volume', ball.volume, ball.exact_volume, ball);
  });

  test("heights and levels by FIGARO's rule", async () => {
    const rows = heights.p.map((density, x) => ({ x, y_low: 0, y_high: 1, density }));
    const found = await credible(`-c x,y --rule nearest --level ${heights.levels} --height 0.21`, rows);
    expectNear(
      [...found.slice(0, 3).map(({ height }) => height), found[3].level],
      [...heights.heights, heights.level_for_height_0p21],
      heights.tolerance,
    );
  });

  test('a binned density', async () => {
    const [binned] = expected.binned_pdf;
    const rows = binned.counts.map((density, bin) => ({ lower: bin, upper: bin + 1, density }));
    const found = await credible(`--interval from-mode --level ${Object.keys(binned.mode_low_high)}`, rows);
    expect(found.map(({ mode, lower, upper }) => [mode, lower, upper])).toEqual(
      Object.values(binned.mode_low_high),
    );
    expectNear(
      [found[0].mean, found[0].variance, found[0].median],
      [binned.mean, binned.variance, binned.median],
      binned.tolerance,
    );
  });

  test("the values and the norm of gstlal's binned array", async () => {
    const { file, n_values, ln_sum_of_array, norm_param, tolerance } = expected.binned_pdf[1];
    const input = await openInput(join(SHARED, 'data/inference', file));
    const items = [];
    for await (const item of readItems(input)) items.push(item);
    await input.close();
    const { values } = items.find(({ kind }) => kind === 'array');
    const norm = items.find(({ kind, attributes }) => kind === 'leaf' && attributes.Name.startsWith('norm'));
    expect(values).toHaveLength(n_values);
    expectNear(
      [Math.log(values.reduce((sum, value) => sum + value)), Number(norm.text)],
      [ln_sum_of_array, norm_param],
      tolerance,
    );
  });

  test.each(expected.candidate_lists)('the candidates of $file', async (list) => {
    // The header of the longer rows has one name twice.
    const names =
      list.file === '4OGC_top.txt' ? '' : '--input-columns n,name,gps,obs,on,Pastro,IFAR,h,l,v,m1,m2,chi';
    const [pAstro, ifar] = await records(
      `gw-credible $SHARED/data/inference/${list.file} ${names} -c Pastro,IFAR --emit info`,
    );
    expectNear(
      [pAstro.samples, pAstro.samples * pAstro.mean, ifar.max],
      [list.n_rows, list.sum_pastro, list.max_ifar],
      list.tolerance,
    );
  });

  test('intervals of a Gamma density', async () => {
    const [{ exact, pycbc }] = expected.posterior_intervals;
    const rows = range(2001).map((point) => ({
      mu: point / 100,
      pdf: (point / 100) ** 2 * Math.exp(-point / 100),
    }));
    const of = async (flags) => (await credible(flags, rows))[0];
    const [upper, lower, narrowest, hpd] = await Promise.all(
      ['upper', 'lower', 'narrowest', 'hpd'].map((kind) => of(`--interval ${kind}`)),
    );
    expectNear(
      [upper.upper, lower.lower, narrowest.lower, narrowest.upper, hpd.lower, hpd.upper],
      [exact.upper, exact.lower, ...exact.hpd, ...exact.hpd],
      { abs: 1e-4 },
    );
    expectNear([upper.integral], [pycbc.integral], { rel: 1e-9 });
    const above = await of(`--height ${0.2 / upper.integral}`);
    expectNear([above.level * above.integral], [pycbc.hpd_coverage_above_0p2], { abs: 0.01 });
  });

  test('sample files', async () => {
    const [pycbc, events] = expected.posterior_samples;
    const found = await records(
      `gw-credible -c ${Object.keys(pycbc.quantiles_5_50_95)} < $SHARED/data/inference/${pycbc.file}`,
    );
    expect(found[0].samples).toBe(pycbc.n);
    expectNear(
      found.flatMap(({ lower, median, upper }) => [lower, median, upper]),
      Object.values(pycbc.quantiles_5_50_95).flat(),
      pycbc.tolerance,
    );
    const all = await records(`gw-credible -c redshift,mass_1 $SHARED/data/inference/${events.file}`);
    expect(all).toHaveLength(2 * events.n_events);
    const medians = all.filter(({ label }) => label === events.event).map(({ median }) => median);
    expectNear(medians, [events.median_redshift, events.median_mass_1], events.tolerance);
  });
});
