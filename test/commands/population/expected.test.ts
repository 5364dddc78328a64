import { join } from 'node:path';
import { test } from 'vitest';
import { openInput } from '../../../src/lib/formats/registry.js';
import { readSampleRows } from '../../../src/lib/formats/samples/read.js';
import { fromProbit, lnProbitSlope, toProbit } from '../../../src/lib/population/space.js';
import { numbersOf, requireColumn } from '../../../src/lib/tables/fields.js';
import { SHARED, describeShared, folderWith, output, records, toNdjson } from '../../support/run.js';
import { expectNear, expectedFamily } from '../../support/searches.js';

const column = (rows, name) => rows.map((row) => row[name]);
const DATA = '$SHARED/data/inference';

describeShared('expected values of populations', () => {
  test.each(expectedFamily('recursive_grid'))('grid', async ({ bounds, n_pts, grid, tolerance }) => {
    const given = `--bounds '${JSON.stringify(bounds)}'`;
    const rows = await records(
      `gw-population mixture ${given} --mean 0.5,15 --std 0.1,1 | gw-population eval ${given} --points ${n_pts}`,
    );
    expectNear(
      rows.map(({ x1, x2 }) => [x1, x2]),
      grid,
      tolerance,
    );
  });

  test.each(expectedFamily('probit'))('probit map', ({ bounds: [range], x, y, log_dx_dy, tolerance }) => {
    expectNear(
      x.map((value) => toProbit(range, value)),
      y,
      tolerance,
    );
    expectNear(
      y.map((value) => fromProbit(range, value)),
      x,
      tolerance,
    );
    expectNear(
      y.map((value) => lnProbitSlope(range, value)),
      log_dx_dy,
      tolerance,
    );
  });

  test.each(expectedFamily('get_priors'))('priors %#', async ({ bounds, args, tolerance, ...expected }) => {
    const { samples, probit = true, hierarchical, ...values } = args;
    const flags = [
      ...Object.entries(values).map(([name, value]) => `--${name} ${value}`),
      probit ? '' : '--no-probit',
      hierarchical ? '--hierarchical' : '',
      samples ? '' : '--priors-from bounds',
    ];
    const events = hierarchical ? samples : [samples ?? []];
    const input = toNdjson(events.flatMap((points, event) => points.map(([a, b]) => ({ event, a, b }))));
    const [prior] = await records(`gw-population priors --bounds ${bounds} ${flags.join(' ')}`, { input });
    const { k, L, df, mu, sigma, a } = expected;
    expectNear(prior, hierarchical ? { sigma, a } : { k, covariance: L, df, mean: mu }, tolerance);
  });

  test.each(expectedFamily('mixture'))("FIGARO's draws", async (expected) => {
    const call = `gw-population eval ${DATA}/${expected.file} --gradient ${expected.points.map((point) => `--at ${point}`).join(' ')}`;
    const [first, all] = [await records(`${call} --draw 0`), await records(call)];
    const gradients = (rows) => rows.map((row) => [row.gradient_x1, row.gradient_x2]);
    expectNear(column(first, 'density'), expected.pdf_first_draw, expected.tolerance);
    expectNear(column(all, 'density'), expected.median_pdf, expected.tolerance);
    expectNear(gradients(first), expected.gradient_first_draw, expected.tolerance);
    expectNear(gradients(all), expected.gradient_median, expected.tolerance);
  });

  test.each(expectedFamily('dpgmm'))('a fit of real samples', async (expected) => {
    const file = await openInput(join(SHARED, 'data/inference', expected.file));
    const masses = [];
    for await (const rows of readSampleRows(file))
      masses.push(...numbersOf(rows, requireColumn(rows, 'mass1')));
    const input = toNdjson(masses.slice(0, 1000).map((mass1) => ({ mass1 })));
    const draws = await records(`gw-population fit --bounds ${expected.bounds}`, { input });
    const rows = await records(`gw-population eval --at ${expected.x}`, { input: toNdjson(draws) });
    expectNear(column(rows, 'density'), expected.median_pdf, expected.tolerance);
    // Spreads from 20 draws are good to a sixth.
    expectNear(
      rows.map((row) => (row.upper_68 - row.lower_68) / 2),
      expected.std_between_draws,
      { rel: 0.5 },
    );
    expectNear(column(draws, 'n_cl').sort((a, b) => a - b)[50], expected.median_components, { rel: 0.25 });
  });

  test.each(expectedFamily('vt_rate'))('volume-time, rate and alpha factor', async (expected) => {
    const { selection, T, n_obs, vt_gpc3, tolerance } = expected;
    const input = await output(
      'gw-population mixture -c z -b 0,2 --mean 0.5 --cov 0.01 --no-probit --alpha-factor 0.25',
    );
    const one = async (line) => (await records(line, { input }))[0];
    expectNear((await one(`gw-rate vt --each --selection '${selection}' -T ${T}`)).vt, vt_gpc3, {
      rel: 1e-3,
    });
    // FIGARO's figure divides by the alpha factor as well, which is right only for a volume without selection.
    expectNear(
      (await one(`gw-rate integrated --each --events ${n_obs} --volume ${vt_gpc3}`)).rate,
      expected.rate_each,
      tolerance,
    );
    expectNear(
      (await one(`gw-rate integrated --each --events ${n_obs} --selection '${selection}' -T ${T}`)).rate,
      n_obs / vt_gpc3,
      tolerance,
    );
    expectNear(
      (await one('gw-rate normalise-alpha --z-max 2')).alpha_factor,
      expected.alpha_normalised_zmax_2,
      tolerance,
    );
  });

  test.each(expectedFamily('cosmology'))('cosmology of H0 = $H0', async (expected) => {
    const call = `gw-population cosmology --cosmology ${expected.H0 === 67.9 ? 'Planck15' : `${expected.H0},${expected.Om}`}`;
    const rows = await records(
      `${call} --redshift ${expected.z} --luminosity-distance ${expected.luminosity_distance_mpc}`,
    );
    const twice = (values) => [...values, ...values];
    expectNear(column(rows, 'redshift'), twice(expected.z), expected.tolerance);
    expectNear(
      column(rows, 'luminosity_distance'),
      twice(expected.luminosity_distance_mpc),
      expected.tolerance,
    );
    expectNear(column(rows, 'dvc_dz_gpc3'), twice(expected.dVc_dz_gpc3), expected.tolerance);
  });

  test.each(expectedFamily('bspline_redshift'))('redshift spline', async (expected) => {
    const table = (values) => `z\n${values.join('\n')}\n`;
    const cwd = folderWith({ 'pe.txt': table(expected.z), 'inj.txt': table(expected.z_inj) });
    const emit = (what) =>
      records(`gw-population redshift pe.txt --injections inj.txt --coefs ${expected.coefs} --emit ${what}`, {
        cwd,
      });
    const { tolerance } = expected;
    const rows = await emit('density');
    for (const source of ['posterior', 'injection']) {
      const own = rows.filter((row) => row.source === source);
      expectNear(column(own, 'spline'), expected.spline, tolerance);
      expectNear(column(own, 'density'), expected.pdf, tolerance);
    }
    const basis = (await emit('basis')).map((row) => expected.coefs.map((_, index) => row[`basis_${index}`]));
    expectNear(basis.slice(0, expected.z.length), expected.basis_at_z, tolerance);
    expectNear(column(await emit('knots'), 'redshift').map(Math.log), expected.knots_ln_z, tolerance);
    expectNear(
      (await emit('normalisation'))[0].normalisation_gpc3 * 1e9,
      expected.normalization_mpc3,
      tolerance,
    );
  });

  test.each(expectedFamily('chi_p_prior'))('spin priors at chi_eff = $chi_eff, q = $q', async (expected) => {
    const { chi_eff, q, tolerance } = expected;
    const input = toNdjson(expected.chi_p.map((chi_p) => ({ chi_p, chi_eff, q })));
    const rows = await records(`gw-population chi-p-prior --a-max ${expected.a_max}`, { input });
    expectNear(column(rows, 'prior'), expected.conditional, tolerance);
    expectNear(column(rows, 'joint_prior'), expected.joint, tolerance);
    expectNear(rows[0].chi_eff_prior, expected.p_chi_eff, tolerance);
  });
});
